import type { TmclError } from '../errors';
import type { Command } from '../protocol/command';
import type { TickReading } from './uptime';

/** Whether the step counter is true of the machine. `unknown`: an earlier process may have made it so. */
export type Trust =
  | { readonly is: 'unknown' | 'unreferenced' | 'referenced' }
  | { readonly is: 'lost'; readonly why: TmclError };

/** A register that holds a motion's value in place of its own. */
export interface Loan {
  base: number;
  /** More than one value while a write is unconfirmed. Any other shows somebody else's write. */
  mayHold: number[];
}

/** A new value for the step counter of a motor at rest. It takes several frames. */
export interface CounterChange {
  readonly from: number;
  readonly to: number;
  /** What `MotorMemory.offset` becomes. */
  readonly offset?: number;
  /** How far the shaft is known to be from `to`, in microsteps. */
  readonly miss?: number;
  /** Registers that change with it. */
  readonly registers?: ReadonlyMap<number, number>;
}

export class MotorMemory {
  readonly loans = new Map<number, Loan>();
  trust: Trust = { is: 'unknown' };
  /** What a position meant to the axes that have closed since the reference. */
  readonly meanings = new Set<string>();
  /** The microstep resolution that the counter was last seen to have. */
  resolution: number | undefined;
  lastSeen: { readonly position: number; readonly pps: number; readonly atMs: number } | undefined;
  /** On a rotary axis, what the counter lacks: whole laps of it, and a fraction of a microstep. */
  offset = 0;
  /** The last target with the fraction that a move could not make, and the counter that it became. */
  carry: { readonly exact: number; readonly counter: number } | undefined;
  unfinishedChange: CounterChange | undefined;
  /** 1 or -1 once the encoder has been seen to follow the motor. */
  encoderSense: number | undefined;
  /** The ticket of the last stop. */
  stoppedAt = 0;
  isStopOwed = false;
  /** A search ignores MST for all we know, so it is ended by its own command. */
  searchMayRun = false;
  /** Who keeps the motor disabled. */
  readonly holders = new Set<string>();
  /** The coils are to stay off, also after a restart. */
  isReleased = false;
  /** The coils have been off since the counter was last checked. */
  wasFree = false;
  /** What `chopperOffTime` was before it became 0. */
  chopperOffTime: number | undefined;

  /** Gives whether that has ended a reference. */
  distrust(why: TmclError): boolean {
    const { is } = this.trust;
    if (is === 'unknown') this.trust = { is: 'unreferenced' };
    if (is === 'referenced') this.trust = { is: 'lost', why };
    return is === 'referenced';
  }

  noteRestart(why: TmclError): void {
    // After a restart the motor is in position mode, where a new counter value sends it off.
    this.isStopOwed ||= this.unfinishedChange !== undefined;
    this.distrust(why);
    // The loans stay: one may have been written after the restart, and a reading ends the others.
    this.resolution = this.lastSeen = this.carry = this.unfinishedChange = undefined;
    this.offset = 0;
    this.wasFree = false;
  }
}

export class ModuleMemory {
  readonly motors = new Map<number, MotorMemory>();
  /** How a restart is told, once that has been tried. */
  witness: { readonly ticks: TickReading } | { readonly mark: Command } | 'none' | undefined;
  /** The ticket of the last stop of any motor, or of the program. */
  stoppedAt = 0;
  isProgramStopOwed = false;
  /** Left before a program was started, to tell its preset of the counter from a restart. */
  hasProgramMark = false;
  /** A download has begun to write, and the memory has not been verified since. */
  holdsHalfProgram = false;
  /** A download has turned the autostart off, and has yet to turn it on again. */
  isAutostartOwed = false;

  motor(number: number): MotorMemory {
    return entry(this.motors, number, () => new MotorMemory());
  }

  noteRestart(why: TmclError): void {
    this.hasProgramMark = false;
    for (const motor of this.motors.values()) motor.noteRestart(why);
  }
}

/** What is known of the modules on one link and must outlive a deploy. Plain data, with no timer. */
export class Memory {
  private static readonly links = new Map<string, Memory>();
  readonly modules = new Map<number, ModuleMemory>();

  /** The same for every bus of this process that has this link. */
  static of(link: string): Memory {
    return entry(Memory.links, link, () => new Memory());
  }

  module(address: number): ModuleMemory {
    return entry(this.modules, address, () => new ModuleMemory());
  }

  /** The modules are new ones, as on a simulator that starts afresh. Only "disabled" stays. */
  replaceModules(): void {
    for (const [address, old] of [...this.modules]) {
      this.modules.delete(address);
      for (const [number, { holders, isReleased }] of old.motors) {
        Object.assign(this.module(address).motor(number), { holders, isReleased });
      }
    }
  }
}

function entry<K, V>(map: Map<K, V>, key: K, create: () => V): V {
  const value = map.get(key) ?? create();
  map.set(key, value);
  return value;
}

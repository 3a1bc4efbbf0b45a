import type { Clock, Timer } from '../async/clock';
import { TmclError } from '../errors';
import type { Command } from '../protocol/command';
import { Control, Op, RESET_KEY, VersionType } from '../protocol/instructions';
import { GP } from '../protocol/parameter-numbers';
import { Status } from '../protocol/status';
import { Signal } from '../async/signal';
import { parseControls } from './mechanics/controls';
import { createHardware, type Hardware } from './hardware';
import type { Motor } from './chips/motor';
import { BAD_TYPE, BAD_VALUE, DONE, type Outcome, reading, UNKNOWN_OPCODE } from './outcome';
import { Processor } from './firmware/processor';
import { createProfile, EEPROM_MAGIC, type ProfileOptions } from './profile';
import { executeProgramCommand, storeInstruction } from './firmware/program-commands';
import { FINE_STEPS_PER_TURN } from './mechanics/stage';
import { describeState, type SimulatorState } from './state';

export interface ModuleOptions extends ProfileOptions {
  /** The CAN id of its replies. */
  readonly replyId?: number;
  /** The address that its serial replies carry. */
  readonly hostAddress?: number;
  /** Plugged in by USB: it answers every address, and CAN is off. */
  readonly usb?: boolean;
  /** Starts in ASCII mode. */
  readonly ascii?: boolean;
  /** How it echoes in ASCII mode (`character`). */
  readonly echo?: keyof typeof ECHO_BITS;
}

export interface Execution {
  readonly command: Command;
  /** 101 if the command was only stored. */
  readonly status: number;
  readonly source: 'direct' | 'program';
}

/** The link settings that were in the EEPROM at the last start. A new one waits for the next. */
export interface Addresses {
  readonly serial: number;
  readonly secondSerial: number;
  readonly host: number;
  readonly can: number;
  readonly secondCan: number;
  readonly reply: number;
}

/** Whoever sent a request. */
export interface Caller {
  /** The parameter that watches this interface. */
  readonly heartbeat: typeof GP.serialHeartbeat | typeof GP.canHeartbeat;
  reply(opcode: number, outcome: Outcome & { value: number }): void;
}

/** Bits of GP 67. */
export const ECHO_BITS = { character: 0, line: 16, none: 32 } as const;
const STARTS_IN_ASCII = 1;

const ALWAYS_ANSWERED: readonly number[] = [Op.GAP, Op.GGP, Op.GIO];
/** How often a running program or an awaited arrival is brought up to date unasked. */
const WAKE_MS = 5;

/** One virtual module. It catches up with the clock whenever it is spoken to or looked at. */
export class SimulatedModule {
  readonly executed = new Signal<Execution>();
  readonly usb: boolean;
  isAscii = false;
  private readonly hardware: Hardware;
  private processor: Processor;
  private startAddresses: Addresses;
  private powered = true;
  private isAdvancing = false;
  private isClosed = false;
  private timer: Timer | undefined;
  private lastReceived: Command | undefined;
  /** When each interface last carried a command, by the number of its heartbeat. */
  private readonly heardAtMs = new Map<number, number>();

  constructor(
    private readonly clock: Clock,
    address: number,
    options: ModuleOptions = {},
  ) {
    this.usb = options.usb ?? false;
    this.hardware = createHardware(createProfile(options));
    const stored = this.hardware.eeprom.cells('settings');
    stored.set(GP.serialAddress, address).set(GP.canId, address);
    stored.set(GP.asciiMode, ECHO_BITS[options.echo ?? 'character'] | Number(options.ascii ?? 0));
    if (options.replyId !== undefined) stored.set(GP.canReplyId, options.replyId);
    if (options.hostAddress !== undefined) stored.set(GP.serialHostAddress, options.hostAddress);
    this.processor = this.boot();
    this.startAddresses = this.readAddresses();
  }

  get addresses(): Addresses {
    return this.startAddresses;
  }

  get isPowered(): boolean {
    return this.powered;
  }

  /** A parameter of bank 0, for the interfaces that go by it. */
  setting(number: number): number {
    return this.processor.settings.get(number);
  }

  state(motor = 0): SimulatorState {
    this.advance();
    return describeState(this.processor, this.motor(motor), this.powered);
  }

  /** Acts on the machine around the module. See docs/simulator.md for what it takes. */
  control(input: unknown, motorNumber = 0): void {
    const { pins, profile } = this.hardware;
    const motor = this.motor(motorNumber);
    const controls = parseControls(input, { count: profile.inputs, bits: pins.inputs });
    this.advance();
    Object.assign(pins, controls.pins);
    Object.assign(motor.stage, controls.stage);
    Object.assign(motor.stage.forced, controls.forced);
    motor.turnShaft(Math.round((controls.turn ?? 0) * FINE_STEPS_PER_TURN));
    const { power = this.powered } = controls;
    if (power !== this.powered) this.restart(power !== false);
    this.advance();
    this.schedule();
  }

  /** Carries out a command as if another host had sent it. No frame and no heartbeat see it. */
  execute(command: Command): Outcome & { value: number } {
    if (!this.powered) throw new TmclError('TMCL_NOT_CONNECTED', 'The module has no power.');
    this.advance();
    return this.carryOut(command);
  }

  /** Serves a request that came in a frame. */
  receive(command: Command, caller: Caller): void {
    const { opcode } = command;
    this.advance();
    this.heardAtMs.set(caller.heartbeat, this.processor.nowMs);
    this.lastReceived = command;
    const outcome = this.carryOut(command, caller);
    if (opcode === Control.factoryReset && outcome.status === Status.ok) return;
    if (this.setting(GP.suppressReply) && !ALWAYS_ANSWERED.includes(opcode)) return;
    caller.reply(opcode, outcome);
  }

  /** A frame came with a bad checksum. */
  receiveDamaged(): void {
    const repeats = this.usb && this.hardware.profile.quirks.has('usbRepeatsAfterBadChecksum');
    if (repeats && this.lastReceived) this.execute(this.lastReceived);
  }

  close(): void {
    this.isClosed = true;
    this.timer?.cancel();
  }

  private motor(number: number): Motor {
    const motor = this.processor.motors[number];
    if (motor) return motor;
    const { name } = this.hardware.profile.model;
    throw new TmclError('TMCL_OUT_OF_RANGE', `The simulated ${name} has no motor ${number}.`);
  }

  private carryOut(command: Command, caller?: Caller): Outcome & { value: number } {
    const outcome = this.dispatch(command, caller);
    this.schedule();
    this.report(command, outcome.status, 'direct');
    return { ...outcome, value: outcome.value ?? command.value };
  }

  private dispatch(command: Command, caller?: Caller): Outcome {
    const { processor } = this;
    const { firmware, generation } = this.hardware.profile;
    if (command.opcode < Control.stopProgram) {
      const isStored = processor.settings.isSet(GP.downloadMode);
      return isStored ? storeInstruction(processor, command) : processor.execute(command);
    }
    if (!generation.knows(command.opcode)) return UNKNOWN_OPCODE;
    switch (command.opcode) {
      case Control.version:
        return this.version(command.type);
      case Control.factoryReset:
        if (command.value !== RESET_KEY) return BAD_VALUE;
        this.hardware.eeprom.restoreFactorySettings();
        this.restart();
        return DONE;
      case Control.positionEvent:
        processor.positionEvents.request(command, firmware === '1.19', (value) => {
          caller?.reply(Control.positionEvent, { status: Status.event, value });
        });
        return DONE;
      case Control.enterAscii:
        this.isAscii = true;
        return DONE;
      case Control.restart:
        if (command.value === RESET_KEY) this.restart();
        return DONE;
      default:
        return executeProgramCommand(processor, command);
    }
  }

  private version(type: number): Outcome {
    const { model, generation } = this.hardware.profile;
    const { number = 0 } = model;
    const { major, minor } = generation.version;
    if (type === VersionType.text) return { status: Status.ok, text: `${number}V${major}${minor}` };
    return type === VersionType.binary ? reading((number << 16) | (major << 8) | minor) : BAD_TYPE;
  }

  private report(command: Command, status: number, source: Execution['source']): void {
    if (this.executed.hasListeners) this.executed.emit({ command, status, source });
  }

  /** Without power the RAM stays as a start would find it, and nothing runs. */
  private restart(powered = true): void {
    this.processor.interpreter.stop();
    this.powered = powered;
    this.processor = this.boot();
    this.startAddresses = this.readAddresses();
  }

  private boot(): Processor {
    const { eeprom } = this.hardware;
    const magic = eeprom.cells('settings').get(GP.eepromMagic) ?? EEPROM_MAGIC;
    if (magic !== EEPROM_MAGIC) eeprom.restoreFactorySettings();
    const nowMs = this.clock.nowMs();
    const processor = new Processor(this.hardware, nowMs, (instruction, status) => {
      this.report(instruction, status, 'program');
    });
    const { settings, interpreter } = processor;
    if (this.powered && settings.isSet(GP.autoStart)) interpreter.run(nowMs);
    this.isAscii = (settings.get(GP.asciiMode) & STARTS_IN_ASCII) !== 0;
    this.heardAtMs.clear();
    this.lastReceived = undefined;
    return processor;
  }

  private readAddresses(): Addresses {
    return {
      serial: this.setting(GP.serialAddress),
      secondSerial: this.setting(GP.serialSecondaryAddress),
      host: this.setting(GP.serialHostAddress),
      can: this.setting(GP.canId),
      secondCan: this.setting(GP.canSecondaryId),
      reply: this.setting(GP.canReplyId),
    };
  }

  private advance(): void {
    // A listener to `executed` may look at the module in the middle of a program.
    if (this.isAdvancing) return;
    this.isAdvancing = true;
    try {
      const nowMs = this.clock.nowMs();
      this.stopOnSilence(nowMs);
      this.processor.advance(nowMs);
    } finally {
      this.isAdvancing = false;
    }
  }

  /** A heartbeat stops the motors once for each silence, at the time when it ran out. */
  private stopOnSilence(nowMs: number): void {
    for (const [heartbeat, heardMs] of this.heardAtMs) {
      const limitMs = this.setting(heartbeat);
      if (limitMs <= 0 || heardMs + limitMs > nowMs) continue;
      this.heardAtMs.delete(heartbeat);
      this.processor.advance(Math.max(heardMs + limitMs, this.processor.nowMs));
      for (const motor of this.processor.motors) motor.rotate(0);
    }
  }

  private schedule(): void {
    const { isRunning, positionEvents } = this.processor;
    if (this.isClosed || !(isRunning || positionEvents.isPending)) {
      this.timer?.cancel();
      this.timer = undefined;
      return;
    }
    this.timer ??= this.clock.after(WAKE_MS, () => {
      this.timer = undefined;
      this.advance();
      this.schedule();
    });
  }
}

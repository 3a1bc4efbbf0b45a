/// <reference lib="esnext.disposable" preserve="true" />
import type { MotionResult } from '../motor/motion';
import type { ApplyReport } from '../parameters/apply';
import type { Backup } from '../parameters/backup';
import type { Abortable } from './abort';
import type { AxisEventOptions, AxisEvents } from './events';
import type { TmclProgram } from './program';
import type { AxisState, AxisStatus } from './status';

interface MotionOptions extends Abortable {
  readonly acceleration?: number;
  /** Resolve only when the goal is reached: by default true for a move, false for a rotation. */
  readonly wait?: boolean;
}

export interface RotateOptions extends MotionOptions {
  /** The motor stops unless another rotation takes this one's place in that time. */
  readonly keepAliveMs?: number;
}

export interface MoveOptions extends MotionOptions {
  readonly mode?: 'absolute' | 'relative' | 'coordinate';
  readonly velocity?: number;
  readonly whenBusy?: 'replace' | 'queue';
  readonly timeoutMs?: number;
  /** Of an absolute move on a rotary axis (`shortest`). */
  readonly way?: 'shortest' | 'positive' | 'negative';
  /** A digital input or a switch, at which the move stops and is done. */
  readonly until?: string;
  /** (true) */
  readonly untilLevel?: boolean;
}

export interface ReferenceOptions extends Abortable {
  readonly method?: 'switch' | 'stall' | 'set';
  readonly searchMode?: number;
  readonly searchVelocity?: number;
  readonly switchVelocity?: number;
  readonly direction?: 'negative' | 'positive';
  readonly stallThreshold?: number;
  readonly offset?: number;
  readonly timeoutMs?: number;
}

export interface StopOptions {
  /** For standstill (true). */
  readonly wait?: boolean;
  /** (the ramp in force) */
  readonly deceleration?: number;
  /** Also stop the stored program, and every motor of the module (false). */
  readonly stopProgram?: boolean;
}

export interface WriteOptions extends Abortable {
  /** Needed for what can cut the link, erase something or double the coil current. */
  readonly allowHazardous?: boolean;
}

interface ApplyOptions extends Abortable {
  /** Also write the EEPROM. Without it, settings that live only there are skipped. */
  readonly store?: boolean;
  /** Only say what would change. */
  readonly dryRun?: boolean;
}

/* eslint-disable @typescript-eslint/unified-signatures -- only a form without options serves as a callback, as in `names.map(axis.get)` */
/** One motor, in the units of its options. Every failure is a rejection with a `TmclError`. */
export interface TmclAxis extends AsyncDisposable {
  position(): Promise<number>;
  position(options?: Abortable): Promise<number>;
  status(options?: Abortable): Promise<AxisStatus>;
  /** To a position or its name, by a distance, or to a stored coordinate. */
  move(position: number | string, options?: MoveOptions): Promise<MotionResult>;
  /** The sign gives the direction. */
  rotate(velocity: number, options?: RotateOptions): Promise<MotionResult>;
  reference(options?: ReferenceOptions): Promise<MotionResult>;
  /** Overtakes all that waits, and gives the position. By default it waits for standstill. */
  stop(options?: StopOptions): Promise<number>;

  /** Stops, and refuses all motion until `enable`. */
  disable(): Promise<AxisState>;
  /** The same, and switches the coils off. */
  release(): Promise<AxisState>;
  enable(): Promise<AxisState>;
  /** Brakes, and keeps the motion for `resume`. */
  pause(): Promise<AxisState>;
  resume(): Promise<AxisState>;
  /** Scales the running motion and later ones, from 1 to 200. 0 acts as a pause. */
  override(percent: number): Promise<AxisState>;

  /** The raw value of a parameter: any by its name, or an axis parameter by its number. */
  get(parameter: string | number): Promise<number>;
  get(parameter: string | number, options?: Abortable): Promise<number>;
  set(parameter: string | number, value: number, options?: WriteOptions): Promise<void>;
  /** Copies a parameter to EEPROM, and gives its value. */
  store(parameter: string | number, options?: Abortable): Promise<number>;
  /** Copies it back. */
  restore(parameter: string | number, options?: Abortable): Promise<number>;
  backup(options?: Abortable): Promise<Backup>;
  /** Takes a backup, also as text or bytes, or the TMCL-IDE's settings export. */
  apply(file: Backup | string | Uint8Array, options?: ApplyOptions): Promise<ApplyReport>;

  /** A boolean for one digital port such as `IN0`, else a number. */
  read(port: string, options?: Abortable): Promise<boolean | number>;
  write(port: string, value: boolean | number, options?: Abortable): Promise<void>;
  /** Sends a command such as `GAP 1, 0` as written, and gives the value of its reply. */
  command(text: string): Promise<number>;
  command(text: string, options?: WriteOptions): Promise<number>;
  readonly program: TmclProgram;

  /** Gives a function that removes the listener. */
  on<Name extends keyof AxisEvents>(
    event: Name,
    listener: (value: AxisEvents[Name]) => void,
    options?: AxisEventOptions<Name>,
  ): () => void;
  /** Stops what it has set going, and removes its listeners. Never rejects. */
  close(): Promise<void>;
}

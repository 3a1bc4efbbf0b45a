import type { Round } from '../../arbiter/poller';
import { Lifetime } from '../../async/lifetime';
import type { Module } from '../../module/module';
import { getGlobal, ifPresent } from '../../module/reads';
import { ProgramMemory } from '../../program/memory';
import { PROGRAM_STATES, type ProgramStatus } from '../../program/control';
import { type Command, command } from '../../protocol/command';
import { Control, Keywords, Op } from '../../protocol/instructions';
import { Bank, GP } from '../../protocol/parameter-numbers';
import { paceLooks } from '../pace';
import { type Listing, listProgram, type ProgramSource } from './listing';

export interface Wait {
  readonly kind: (typeof Keywords.wait)[number];
  readonly motor: number;
  /** How long it lasts, or its time limit. Absent where there is none, or it is not known. */
  readonly ms?: number;
}

export interface ProcessorState extends Pick<ProgramStatus, 'state' | 'programCounter'> {
  /** Absent where the firmware does not tell them. */
  readonly accumulator?: number;
  readonly x?: number;
  readonly wait?: Wait;
}

export interface ProgramReport {
  /** Changes whenever the listing may be another. */
  readonly edition: string;
  /** Absent until it has been read, and while it cannot be. */
  readonly processor?: ProcessorState;
  /** Those that the listing names, by number. */
  readonly variables: Readonly<Record<number, number>>;
  readonly problem?: string;
}

const INTERVAL_MS = 100;
/** Beside what the sampler takes. */
const SHARE_OF_LINE = 1 / 6;
const VARIABLES_PER_LOOK = 4;
const TICK_MS = 10;
const TICKS_IN_ACCUMULATOR = -1;
const Status = { counter: 1, accumulator: 2, x: 3 } as const;

/** Watches a module's stored program on the shared poll. It only reads. */
export class Inspector {
  private readonly life = new Lifetime();
  private readonly startMs: number;
  private downloads = 0;
  private reading: Promise<Command[]> | undefined;
  private stored: readonly Command[] = [];
  private used: number[] = [];
  private due: number[] = [];
  private processor: ProcessorState | undefined;
  private variables: Record<number, number> = {};
  private error: Error | undefined;

  constructor(private readonly module: Module) {
    const { clock, poller, station } = module;
    this.startMs = clock.nowMs();
    const watch = poller.watch({
      intervalMs: INTERVAL_MS,
      look: paceLooks(clock, INTERVAL_MS, SHARE_OF_LINE, (round) => this.look(round)),
      onError: (error) => {
        this.error = error;
        this.processor = undefined;
        this.variables = {};
      },
    });
    this.life.onEnd(() => watch.stop());
    // The module that comes back may be another.
    this.life.onEnd(module.contactReturned.on(() => this.forgetProgram()));
    this.life.onEnd(
      station.executed.on(({ command: { opcode } }) => {
        if (opcode === Control.leaveDownload) this.forgetProgram();
      }),
    );
  }

  stop(): void {
    this.life.end();
  }

  report(): ProgramReport {
    const { processor, variables } = this;
    const edition = `${this.startMs}/${this.downloads}`;
    return { edition, processor, variables, problem: this.error?.message };
  }

  /** The memory is read once for all who ask, since that takes seconds on a slow line. */
  async list(sources: readonly ProgramSource[]): Promise<Listing> {
    const reading = (this.reading ??= this.readMemory());
    const stored = await reading.catch((error: unknown) => {
      if (this.reading === reading) this.reading = undefined;
      throw error;
    });
    const listing = listProgram(stored, sources);
    if (this.reading === reading) {
      this.stored = stored;
      this.used = listing.variables.map(({ number }) => number);
    }
    return listing;
  }

  private async readMemory(): Promise<Command[]> {
    const memory = new ProgramMemory(this.module, this.life);
    await memory.requireReadable();
    return memory.readAll();
  }

  private forgetProgram(): void {
    this.downloads++;
    this.reading = undefined;
    [this.stored, this.used, this.due] = [[], [], []];
  }

  private async look(round: Round): Promise<void> {
    const state = PROGRAM_STATES[await round.read(getGlobal(GP.applicationStatus))] ?? 'unknown';
    const programCounter = await round.read(getGlobal(GP.programCounter));
    const { isWaiting, ...registers } = await this.readRegisters(round, programCounter);
    const isUnderWay = state === 'running' || state === 'stepping';
    const wait = isUnderWay ? this.waitAt(programCounter, isWaiting) : undefined;
    this.processor = { state, programCounter, ...registers, wait };
    this.error = undefined;

    if (this.due.length === 0) this.due = [...this.used];
    for (const number of this.due.splice(0, VARIABLES_PER_LOOK)) {
      const value = await ifPresent(round.read(command(Op.GGP, number & 0xff, Bank.variables)));
      if (value !== undefined) this.variables = { ...this.variables, [number]: value };
    }
  }

  private async readRegisters(
    round: Round,
    programCounter: number,
  ): Promise<Pick<ProcessorState, 'accumulator' | 'x'> & { isWaiting?: boolean }> {
    if (this.module.station.isAscii) return {};
    const read = (type: number): Promise<number | undefined> =>
      ifPresent(round.read(command(Control.programStatus, type)));
    const packed = await read(Status.counter);
    const accumulator = await read(Status.accumulator);
    const x = await read(Status.x);
    // Old firmware gives its mode whatever the type. Only at address 0 can all three truly be 0.
    const ignoresType = packed === accumulator && packed === x && (packed || programCounter) !== 0;
    if (packed === undefined || ignoresType) return {};
    return { accumulator, x, isWaiting: ((packed >> 16) & 0xff) !== 0 };
  }

  /** Whether the counter stays on a WAIT or has passed it is not documented, so both count. */
  private waitAt(programCounter: number, isWaiting: boolean | undefined): Wait | undefined {
    if (isWaiting === false) return undefined;
    const addresses = isWaiting ? [programCounter, programCounter - 1] : [programCounter];
    const wait = addresses.map((it) => this.stored[it]).find((it) => it?.opcode === Op.WAIT);
    const kind = wait && Keywords.wait[wait.type];
    if (!kind) return undefined;
    const isKnown = wait.value !== 0 && wait.value !== TICKS_IN_ACCUMULATOR;
    return { kind, motor: wait.motor, ms: isKnown ? wait.value * TICK_MS : undefined };
  }
}

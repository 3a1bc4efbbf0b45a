import type { Arbiter } from '../arbiter/arbiter';
import { Poller, type Watch, type Watcher } from '../arbiter/poller';
import type { Executed, Priority, RequestOptions } from '../arbiter/request';
import type { Station } from '../arbiter/station';
import type { Clock } from '../async/clock';
import { Lifetime } from '../async/lifetime';
import { Signal, type Unsubscribe } from '../async/signal';
import { ignore, singleFlight } from '../async/single-flight';
import { TmclError } from '../errors';
import { unknownModel } from '../models/catalogue';
import type { Model } from '../models/model';
import { type Command, command, type Reply } from '../protocol/command';
import { Control, Op } from '../protocol/instructions';
import { Bank, GP, PROGRAM_RUNS } from '../protocol/parameter-numbers';
import { startsProgram } from '../protocol/traits';
import type { Target } from '../transport/link';
import { identify, type Identity } from './identify';
import type { ModuleMemory } from './memory';
import { getGlobal, ifPresent, whenDelivered } from './reads';
import { RestartWatch } from './restart-watch';
import { Sequencer, takeTicket } from './sequencer';

export interface Restart {
  readonly error: TmclError;
  readonly wasAskedFor: boolean;
}

/** While anything is watched, a restart is looked for this often. */
const RESTART_CHECK_MS = 1000;
const NOT_YET_KNOWN = unknownModel('module');

/** One board: who it is, whether it has restarted or runs its program, and its poll. */
export class Module {
  readonly station: Station;
  readonly clock: Clock;
  readonly poller: Poller;
  readonly sequencer: Sequencer;
  readonly life = new Lifetime();
  readonly restarted = new Signal<Restart>();
  /** The link is down, or the module has fallen silent. */
  readonly contactLost = new Signal<Error>();
  /** It is worth asking the module again. */
  readonly contactReturned = new Signal();
  /** A program has run since the last time, and can have changed anything. */
  readonly programRan = new Signal();
  identity: Identity | undefined;
  /** The model that an axis names, for a module that cannot say. */
  declaredModel: Model | undefined;
  /** Counts restarts, so that whoever has set the module up can tell that it was undone. */
  restarts = 0;
  /** How long the last request took, from its frame to its reply. */
  exchangeMs = 0;
  private contact: 'new' | 'verified' | 'doubtful' = 'new';
  private program = { mayRun: false, askedAt: 0 };
  private readonly restartWatch: RestartWatch;
  private readonly verifyOnce = singleFlight(() => this.verify());
  private watchers = 0;
  private restartPoll: Watch | undefined;

  constructor(
    readonly arbiter: Arbiter,
    target: Target,
    readonly memory: ModuleMemory,
    readonly pollIntervalMs: number,
  ) {
    const clock = (this.clock = arbiter.clock);
    const station = (this.station = arbiter.station(target));
    this.poller = new Poller(clock, (command) => this.read(command, { priority: 'poll' }));
    this.sequencer = new Sequencer(station.where, () =>
      station.presence.state === 'offline' ? station.silence() : undefined,
    );
    this.restartWatch = new RestartWatch(station, clock, memory, () => this.announceRestart(false));
    for (const unsubscribe of [
      station.executed.on((executed) => this.observe(executed)),
      station.presence.changed.on((presence) => {
        if (presence === 'offline') this.loseContact(station.silence());
        else if (presence === 'online') this.contactReturned.emit();
      }),
      arbiter.keeper.changed.on((state) => {
        if ('error' in state) this.loseContact(state.error);
        else if (state.name === 'open') this.contactReturned.emit();
      }),
    ]) {
      this.life.onEnd(unsubscribe);
    }
    station.presence.resumeProbing();
    if (memory.holdsHalfProgram) station.suspectDownloadMode();
    if (memory.isProgramStopOwed) this.stopProgram().catch(ignore); // It stays owed.
  }

  get where(): string {
    return this.station.where;
  }

  get model(): Model {
    return this.identity?.model ?? NOT_YET_KNOWN;
  }

  /** Identified, and in contact ever since. */
  get isReady(): boolean {
    return this.contact === 'verified';
  }

  get programMayRun(): boolean {
    return this.program.mayRun;
  }

  async ready(): Promise<void> {
    if (!this.isReady) await this.verifyOnce();
  }

  /** Whether the model's table has this axis parameter. Its firmware may still lack it. */
  has(name: string): boolean {
    return this.model.axisParameters.some((it) => it.name === name && !it.absent);
  }

  request(command: Command, options?: RequestOptions): Promise<Reply> {
    return this.station.request(command, { ...options, owner: options?.owner ?? this.life });
  }

  async read(command: Command, options?: RequestOptions): Promise<number> {
    return (await this.request(command, options)).value;
  }

  /** Any restart so far has been announced when this resolves. */
  checkRestart(priority: Priority = 'command'): Promise<void> {
    return this.restartWatch.check(priority);
  }

  /** As `checkRestart`, before a program starts that may set the counter which it goes by. */
  expectProgram(): Promise<void> {
    return this.restartWatch.expectProgram();
  }

  /** Something has changed that no frame of ours explains. No job begins before a fresh look. */
  doubt(): void {
    if (!this.isReady || this.programMayRun) return;
    this.contact = 'doubtful';
    this.contactReturned.emit();
  }

  /** For a restart that is known without looking at the module's counter. */
  assumeRestart(wasAskedFor: boolean): void {
    this.restartWatch.forget();
    this.announceRestart(wasAskedFor);
  }

  restartError(): TmclError {
    return new TmclError(
      'TMCL_MODULE_RESTARTED',
      `${this.where} has restarted, so its position is lost. Check its power supply, and reference the axis again.`,
    );
  }

  /** Called before the frame that starts the program, or a stop in between would leave it out. */
  noteProgram(mayRun: boolean): void {
    if (mayRun === this.program.mayRun) return;
    this.program.mayRun = mayRun;
    this.programRan.emit();
  }

  /** Voids what a program may have changed. One look serves all requests that came before it. */
  async catchUpWithProgram(ticket: number): Promise<void> {
    if (!this.program.mayRun || ticket < this.program.askedAt) return;
    const askedAt = takeTicket();
    await this.readProgramState();
    this.program.askedAt = askedAt;
    this.programRan.emit();
  }

  /** Owed until it is delivered, also over a deploy. The motors go on. */
  async stopProgram(): Promise<Reply> {
    const { memory, station } = this;
    memory.stoppedAt = takeTicket();
    memory.isProgramStopOwed = true;
    const stop = station.request(command(Control.stopProgram), { priority: 'stop' });
    return whenDelivered(stop, () => (memory.isProgramStopOwed = false));
  }

  /** Joins the shared poll. */
  watch(watcher: Watcher): Unsubscribe {
    const watch = this.poller.watch(watcher);
    const release = this.watchForRestart();
    return () => {
      watch.stop();
      release();
    };
  }

  watchForRestart(): Unsubscribe {
    this.watchers++;
    this.restartPoll ??= this.poller.watch({
      intervalMs: RESTART_CHECK_MS,
      look: () => this.checkRestart('poll').then(() => undefined),
      onError: ignore, // An outage is reported by `contactLost`.
    });
    let released = false;
    return () => {
      if (released) return;
      released = true;
      if (--this.watchers > 0) return;
      this.restartPoll?.stop();
      this.restartPoll = undefined;
    };
  }

  close(): void {
    const reason = new TmclError('TMCL_CANCELLED', `${this.where} is no longer in use.`);
    this.life.end(reason);
    this.sequencer.failAll(reason);
    this.poller.close();
    this.restartWatch.close();
  }

  private async verify(): Promise<void> {
    this.life.throwIfEnded();
    const known = this.identity;
    const identity = await identify(this.station, this.declaredModel);
    this.identity = identity;
    if (known && known.model.name !== identity.model.name) this.assumeRestart(false);
    await this.checkRestart();
    await this.readProgramState();
    if (this.programMayRun) await this.expectProgram();
    this.contact = 'verified';
  }

  private async readProgramState(): Promise<void> {
    const state = await ifPresent(this.read(getGlobal(GP.applicationStatus)));
    if (state === undefined) this.noteProgram(false);
  }

  private observe(executed: Executed): void {
    this.restartWatch.observe(executed);
    const { command, reply, sentAtMs } = executed;
    if (startsProgram(command)) this.noteProgram(true);
    if (!reply) return;
    this.exchangeMs = this.clock.nowMs() - sentAtMs;
    if (command.opcode === Control.stopProgram) this.memory.isProgramStopOwed = false;
    if (command.opcode === Control.stopProgram || command.opcode === Control.resetProgram) {
      this.noteProgram(false);
    } else if (command.opcode === Op.GGP && command.motor === Bank.settings) {
      if (command.type === GP.applicationStatus) this.noteProgram(reply.value === PROGRAM_RUNS);
    }
  }

  private loseContact(error: Error): void {
    if (this.isReady) this.contact = 'doubtful';
    this.restartWatch.noteOutage();
    this.contactLost.emit(error);
    this.sequencer.failAll(error);
  }

  /** One that is found at the first contact came before this deploy, and is news to nobody. */
  private announceRestart(wasAskedFor: boolean): void {
    const error = this.restartError();
    this.restarts++;
    this.memory.noteRestart(error);
    if (this.contact === 'new') return;
    this.contact = 'doubtful';
    this.restarted.emit({ error, wasAskedFor });
  }
}

import type { Arbiter } from '../arbiter/arbiter';
import { Poller, type Watch, type Watcher } from '../arbiter/poller';
import type { Executed, Priority, RequestOptions } from '../arbiter/request';
import type { Station } from '../arbiter/station';
import type { Clock } from '../async/clock';
import { TmclError } from '../errors';
import { Lifetime } from '../async/lifetime';
import { unknownModel } from '../models/catalogue';
import type { Model } from '../models/model';
import type { Command, Reply } from '../protocol/command';
import { Control, Op } from '../protocol/instructions';
import { Bank, GP, PROGRAM_RUNS } from '../protocol/parameter-numbers';
import { startsProgram } from '../protocol/traits';
import { Signal, type Unsubscribe } from '../async/signal';
import { ignore, singleFlight } from '../async/single-flight';
import type { Target } from '../transport/link';
import { CommandOrder } from './command-order';
import { identify, type Identity } from './identify';
import { getGlobal, ifPresent } from './reads';
import { RestartWatch } from './restart-watch';

export interface Restart {
  readonly error: TmclError;
  readonly askedFor: boolean;
}

/** While anything is watched, a restart is looked for this often. */
const RESTART_CHECK_MS = 1000;
const NOT_YET_KNOWN = unknownModel('module');

/** What the axes of one module share: who it is, whether it has restarted, and its poll. */
export class Module {
  readonly station: Station;
  readonly clock: Clock;
  readonly poller: Poller;
  readonly commandOrder = new CommandOrder();
  readonly restarted = new Signal<Restart>();
  /** The link is down, or the module has fallen silent. */
  readonly contactLost = new Signal<Error>();
  /** It is worth asking the module again. */
  readonly contactReturned = new Signal();
  identity: Identity | undefined;
  /** The model that an axis names, for a module that cannot say. */
  declaredModel: Model | undefined;
  /** Counts restarts, so that whoever has set the module up can tell that it was undone. */
  restarts = 0;
  /** A program can change settings unseen, so they are read anew while one may run. */
  programMayRun = false;
  /** A download has begun to write, and the memory has not been verified since. */
  holdsHalfProgram = false;
  /** A download has turned the autostart off, and has yet to turn it on again. */
  autostartOwed = false;
  private verified = false;
  private readonly life = new Lifetime();
  private readonly restartWatch: RestartWatch;
  private readonly subscriptions: Unsubscribe[];
  private readonly verifyOnce = singleFlight(() => this.verify());
  private watchers = 0;
  private restartPoll: Watch | undefined;

  constructor(
    readonly arbiter: Arbiter,
    target: Target,
    readonly pollIntervalMs: number,
  ) {
    this.clock = arbiter.clock;
    this.station = arbiter.station(target);
    this.poller = new Poller(arbiter.clock, (command) => this.read(command, { priority: 'poll' }));
    this.restartWatch = new RestartWatch(this.station, arbiter.clock, () =>
      this.announceRestart(false),
    );
    this.subscriptions = [
      this.station.executed.on((executed) => this.observe(executed)),
      this.station.presence.changed.on((presence) => {
        if (presence === 'offline') this.loseContact(this.station.silence());
        else if (presence === 'online') this.contactReturned.emit();
      }),
      arbiter.keeper.changed.on((state) => {
        if ('error' in state) this.loseContact(state.error);
        else if (state.name === 'open') this.contactReturned.emit();
      }),
    ];
    this.station.presence.resumeProbing();
  }

  get where(): string {
    return this.station.where;
  }

  get model(): Model {
    return this.identity?.model ?? NOT_YET_KNOWN;
  }

  /** Identified, and in contact ever since. */
  get isReady(): boolean {
    return this.verified;
  }

  async ready(): Promise<void> {
    if (!this.verified) await this.verifyOnce();
  }

  /** Whether the model's table has this axis parameter. Its firmware may still lack it. */
  has(name: string): boolean {
    return this.model.axisParameters.some((parameter) => parameter.name === name);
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

  /** For a restart that is known without looking at the module's counter. */
  assumeRestart(askedFor: boolean): void {
    this.restartWatch.forget();
    this.announceRestart(askedFor);
  }

  restartError(): TmclError {
    return new TmclError(
      'TMCL_MODULE_RESTARTED',
      `${this.where} has restarted, so its position is lost. Check its power supply, and reference the axis again.`,
    );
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
    for (const unsubscribe of this.subscriptions) unsubscribe();
    this.poller.close();
    this.restartWatch.forget();
    this.life.end(new TmclError('TMCL_CANCELLED', `${this.where} is no longer in use.`));
  }

  private async verify(): Promise<void> {
    this.life.throwIfEnded();
    const known = this.identity;
    const identity = await identify(this.station, this.declaredModel);
    this.identity = identity;
    if (known && known.model.name !== identity.model.name) this.assumeRestart(false);
    await this.checkRestart();
    await ifPresent(this.read(getGlobal(GP.applicationStatus)));
    if (this.programMayRun) await this.restartWatch.expectProgram();
    this.verified = true;
  }

  private observe(executed: Executed): void {
    this.restartWatch.observe(executed);
    const { command, reply } = executed;
    if (startsProgram(command)) this.programMayRun = true;
    if (!reply) return;
    // Should this fail, a preset of the counter is taken for a restart, which is the safe mistake.
    if (command.opcode === Control.runProgram) this.restartWatch.expectProgram().catch(ignore);
    if (command.opcode === Control.stopProgram || command.opcode === Control.resetProgram) {
      this.programMayRun = false;
    } else if (command.opcode === Op.GGP && command.motor === Bank.settings) {
      if (command.type === GP.applicationStatus) this.programMayRun = reply.value === PROGRAM_RUNS;
    }
  }

  private loseContact(error: Error): void {
    this.verified = false;
    this.restartWatch.noteOutage();
    this.contactLost.emit(error);
  }

  private announceRestart(askedFor: boolean): void {
    this.restarts++;
    this.verified = false;
    this.restarted.emit({ error: this.restartError(), askedFor });
  }
}

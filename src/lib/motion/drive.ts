import { TmclError } from '../errors';
import { command } from '../protocol/command';
import { Op } from '../protocol/instructions';
import { AP } from '../protocol/parameter-numbers';
import { Signal, type Unsubscribe } from '../async/signal';
import { ignore, singleFlight } from '../async/single-flight';
import { Brake } from './brake';
import type { MotorParts } from './inspector';
import type { Module } from './module';
import { MotorSettings } from './motor-settings';
import { StallFlags, type StallReason } from './stall-flags';
import { Tracker } from './tracker';

/** One motor of a module in raw units: what is known of it, and the means to watch and halt it. */
export class Drive implements MotorParts {
  readonly where: string;
  readonly settings: MotorSettings;
  readonly flags = new StallFlags();
  readonly tracker: Tracker;
  readonly brake: Brake;
  readonly referenceChanged = new Signal();
  /** The target of the last move, with the fraction of a microstep that it could not make. */
  exactTarget: number | undefined;
  /** Set while a stall is the goal, as in homing against a hard stop. */
  onWantedStall: ((reason: StallReason) => boolean) | undefined;
  private isReferenced = false;
  private loadedAtRestart: number | undefined;
  private exclusiveWork: Promise<void> | undefined;
  private readonly loadOnce = singleFlight(() => this.load());
  private readonly subscriptions: Unsubscribe[];

  constructor(
    readonly module: Module,
    readonly number: number,
  ) {
    this.where = number === 0 ? module.where : `${module.where}, motor ${number}`;
    this.settings = new MotorSettings(module, number);
    this.tracker = new Tracker(this);
    this.brake = new Brake(this, this.tracker);
    this.subscriptions = [
      module.station.executed.on((executed) => {
        const { opcode, type, motor } = executed.command;
        if (motor !== number) return;
        this.settings.observe(executed);
        this.flags.observe(executed);
        if (type === AP.actualPosition && (opcode === Op.SAP || opcode === Op.AAP))
          this.loseReference();
      }),
      this.settings.rescaled.on(() => this.loseReference()),
      module.restarted.on(() => {
        this.settings.forget();
        this.flags.forget();
        this.tracker.forget();
        this.loseReference();
      }),
      // A write may have got through unconfirmed, or another host may have had its turn.
      module.contactLost.on(() => this.settings.doubtAll()),
    ];
  }

  get referenced(): boolean {
    return this.isReferenced;
  }

  set referenced(referenced: boolean) {
    if (referenced === this.isReferenced) return;
    this.isReferenced = referenced;
    this.referenceChanged.emit();
  }

  /** Whether a stall in motion that was not ours would matter to anybody. */
  get caresForStalls(): boolean {
    return this.isReferenced || this.tracker.watchesStalls;
  }

  get isReady(): boolean {
    const { module, settings } = this;
    const loaded = this.loadedAtRestart === module.restarts;
    return loaded && module.isReady && settings.isFresh && !this.exclusiveWork;
  }

  async ready(): Promise<void> {
    while (!this.isReady) await (this.exclusiveWork ?? this.loadOnce());
  }

  /** Runs a change of settings while no motion can be planned and no other change is made. */
  async exclusively(work: () => Promise<void>): Promise<void> {
    while (!this.isReady) await this.ready();
    const done = work();
    this.exclusiveWork = done.catch(ignore).then(() => (this.exclusiveWork = undefined));
    await done;
  }

  /** Reads the remembered settings anew if a program could have changed them. */
  async catchUpWithProgram(): Promise<void> {
    if (!this.module.programMayRun) return;
    this.settings.doubtAll();
    await this.settings.refresh();
  }

  async readPosition(): Promise<number> {
    return this.module.read(command(Op.GAP, AP.actualPosition, this.number));
  }

  async readFlags(): Promise<void> {
    if (this.flags.firmware === 'hasFlags') await this.settings.read(AP.extendedErrorFlags);
  }

  loseReference(): void {
    this.referenced = false;
    this.exactTarget = undefined;
  }

  close(): void {
    for (const unsubscribe of this.subscriptions) unsubscribe();
    this.brake.abandon(new TmclError('TMCL_CANCELLED', `${this.where} is no longer in use.`));
  }

  private async load(): Promise<void> {
    const { module, settings, flags } = this;
    await module.ready();
    const { restarts, model } = module;
    if (this.number >= (model.motors ?? Infinity)) {
      const text = `${module.where} is a ${model.name}, which has no motor ${this.number}. Motors count from 0.`;
      throw new TmclError('TMCL_INVALID_CONFIG', text);
    }
    await settings.refresh();
    if (this.loadedAtRestart === restarts) return;
    const hasFlags =
      module.has('extendedErrorFlags') &&
      (await settings.readIfPresent(AP.extendedErrorFlags)) !== undefined;
    if (!hasFlags) flags.firmware = 'lacksFlags';
    const position = await this.readPosition();
    this.tracker.last ??= { position, velocity: 0, atMs: module.clock.nowMs() };
    this.loadedAtRestart = restarts;
  }
}

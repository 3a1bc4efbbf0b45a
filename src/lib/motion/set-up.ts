import { wasLost } from '../arbiter/failures';
import type { Timer } from '../async/clock';
import { toError } from '../errors';
import type { Lifetime } from '../async/lifetime';
import { Signal } from '../async/signal';
import { singleFlight } from '../async/single-flight';
import type { AxisParts } from './axis-parts';
import { keepAlive, setHeartbeat } from './heartbeat';
import { StartUp, StillTurning } from './start-up';

/** After frames were lost though the module is there, or while the motor is yet to stand. */
const AGAIN_AFTER_MS = 250;

/** Decides when an axis's start-up settings are applied, and remembers how that went. */
export class SetUp {
  /** `error` has changed. */
  readonly changed = new Signal();
  /** Why the last try failed, until one succeeds. */
  error: Error | undefined;
  private readonly startUp: StartUp;
  private readonly prepareOnce = singleFlight(() => this.prepare());
  private doneAtRestart: number | undefined;
  private connecting = false;
  private retry: Timer | undefined;

  constructor(
    private readonly axis: AxisParts,
    private readonly life: Lifetime,
  ) {
    this.startUp = new StartUp(axis);
  }

  get isDone(): boolean {
    const { drive } = this.axis.motor;
    return drive.isReady && this.doneAtRestart === drive.module.restarts;
  }

  connect(): void {
    if (this.connecting || this.life.reason) return;
    this.connecting = true;
    const { heartbeatMs } = this.axis.config;
    const { module } = this.axis.motor.drive;
    const subscriptions = [
      module.contactReturned.on(() => this.tryUnasked()),
      module.restarted.on(() => this.tryUnasked()),
    ];
    if (heartbeatMs) subscriptions.push(keepAlive(module, heartbeatMs));
    this.life.onEnd(() => {
      for (const unsubscribe of subscriptions) unsubscribe();
      this.retry?.cancel();
    });
    this.tryUnasked();
  }

  async ready(): Promise<void> {
    this.life.throwIfEnded();
    this.connect();
    while (!this.isDone) await this.prepareOnce();
  }

  /** A failure is in `error`, and fails the next call. */
  private tryUnasked(): void {
    const { module } = this.axis.motor.drive;
    const { station, arbiter, clock } = module;
    this.ready().catch((error: unknown) => {
      // A pause in a program is no standstill: its next move would be in other steps than its last.
      const willPass = error instanceof StillTurning ? !module.programMayRun : wasLost(error);
      if (this.life.reason || !willPass) return;
      if (station.presence.state === 'offline' || arbiter.keeper.use()) return;
      this.retry?.cancel();
      this.retry = clock.after(AGAIN_AFTER_MS, () => this.tryUnasked());
    });
  }

  private async prepare(): Promise<void> {
    const { heartbeatMs } = this.axis.config;
    const { drive } = this.axis.motor;
    try {
      await drive.ready();
      const { restarts } = drive.module;
      if (this.doneAtRestart !== restarts) {
        await drive.exclusively(async () => {
          this.life.throwIfEnded();
          await this.startUp.apply();
          if (heartbeatMs !== undefined) await setHeartbeat(drive.module, heartbeatMs);
        });
        this.doneAtRestart = restarts;
      }
      this.note(undefined);
    } catch (error) {
      this.note(toError(error));
      throw error;
    }
  }

  private note(error: Error | undefined): void {
    if (error?.message === this.error?.message) return;
    this.error = error;
    this.changed.emit();
  }
}

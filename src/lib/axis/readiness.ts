import { wasLost } from '../arbiter/failures';
import type { Timer } from '../async/clock';
import type { Lifetime } from '../async/lifetime';
import { Signal } from '../async/signal';
import { singleFlight } from '../async/single-flight';
import { toError } from '../errors';
import type { AxisParts } from '../jobs/axis-parts';
import { SetUp, StillTurning } from '../jobs/set-up';
import { keepAlive, setHeartbeat } from '../module/heartbeat';
import type { ReferenceToken } from './reference-token';

/** After frames were lost though the module is there, or while the motor is yet to stand. */
const AGAIN_AFTER_MS = 250;

/** Decides when an axis sets its module up, and remembers how that went. */
export class Readiness {
  /** `error` has changed. */
  readonly changed = new Signal();
  /** Why the last try failed, until one succeeds. */
  error: Error | undefined;
  private readonly setUp: SetUp;
  private readonly takeTurn = singleFlight(() =>
    this.axis.motor.module.sequencer.run(() => this.prepare(), { owners: [this.life] }),
  );
  private doneAtRestart: number | undefined;
  private isConnecting = false;
  private retry: Timer | undefined;

  constructor(
    private readonly axis: AxisParts,
    private readonly life: Lifetime,
    private readonly token: ReferenceToken,
  ) {
    this.setUp = new SetUp(axis);
  }

  get isDone(): boolean {
    const { upkeep, module } = this.axis.motor;
    return upkeep.isLoaded && this.doneAtRestart === module.restarts;
  }

  get hasBeenDone(): boolean {
    return this.doneAtRestart !== undefined;
  }

  connect(): void {
    if (this.isConnecting || this.life.reason) return;
    this.isConnecting = true;
    const { heartbeatMs } = this.axis.config;
    const { module } = this.axis.motor;
    this.life.onEnd(module.contactReturned.on(() => this.tryUnasked()));
    this.life.onEnd(module.restarted.on(() => this.tryUnasked()));
    this.life.onEnd(() => this.retry?.cancel());
    if (heartbeatMs) this.life.onEnd(keepAlive(module, heartbeatMs));
    this.tryUnasked();
  }

  async ready(): Promise<void> {
    this.life.throwIfEnded();
    this.connect();
    while (!this.isDone) await this.takeTurn();
  }

  /** The same for a job that has the module's turn. */
  async prepare(): Promise<void> {
    const { heartbeatMs } = this.axis.config;
    const { upkeep, module } = this.axis.motor;
    try {
      while (!this.isDone) {
        this.life.throwIfEnded();
        await upkeep.load();
        const { restarts } = module;
        if (this.doneAtRestart === restarts) continue;
        await this.setUp.apply().catch((error: unknown) => {
          if (module.restarts === restarts) throw error;
        });
        // A restart in its midst would have undone the first half.
        await module.checkRestart();
        if (module.restarts !== restarts) continue;
        await this.token.adopt();
        if (heartbeatMs !== undefined) await setHeartbeat(module, heartbeatMs);
        this.doneAtRestart = restarts;
      }
      this.note(undefined);
    } catch (error) {
      this.note(toError(error));
      throw error;
    } finally {
      this.connect();
    }
  }

  /** A failure is in `error`, and fails the next call. */
  private tryUnasked(): void {
    const { module } = this.axis.motor;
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

  private note(error: Error | undefined): void {
    if (error?.message === this.error?.message) return;
    this.error = error;
    this.changed.emit();
  }
}

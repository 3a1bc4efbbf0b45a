import { Lifetime } from '../async/lifetime';
import { type Command, command, type Reply } from '../protocol/command';
import { Op, SearchType } from '../protocol/instructions';
import { AP } from '../protocol/parameter-numbers';
import { Signal } from '../async/signal';
import { ignore } from '../async/single-flight';
import { motionTimeout } from './faults';
import type { Inspector, MotorParts } from './inspector';
import { allowanceMs, RampTimes } from './kinematics';
import { ifPresent } from './reads';
import type { Tracker } from './tracker';

export interface Halt {
  /** The module has confirmed the stop. If this fails, the bus still delivers it when it can. */
  readonly delivered: Promise<Reply>;
  /** The position at standstill. */
  readonly standstill: Promise<number>;
}

/** A motor that has not slowed for this long is told again. */
const INSIST_AFTER_MS = 300;
/** For a module whose ramp is not known. */
const BLIND_ALLOWANCE_MS = 30_000;
/** With an acceleration of 0 nothing stops the motor, so any value is better. */
const RESCUE_ACCELERATION = 500;

/** Stops a motor, and sees to it that it does stop. */
export class Brake {
  /** Braking has begun or ended. */
  readonly changed = new Signal();
  private braking: (Halt & { readonly life: Lifetime }) | undefined;
  /** A search ignores MST for all we know, so it is ended by its own command. */
  private searchMayRun = false;

  constructor(
    private readonly motor: MotorParts,
    private readonly tracker: Tracker,
  ) {}

  get isBraking(): boolean {
    return this.braking !== undefined;
  }

  get halt(): Halt | undefined {
    return this.braking;
  }

  noteSearch(running: boolean): void {
    this.searchMayRun = running;
  }

  /** The frames are at the head of the queue when this returns. */
  apply(): Halt {
    const delivered = this.send();
    delivered.catch(ignore); // `standstill` fails with it.
    this.tracker.expect({ kind: 'stop' });
    if (!this.braking) {
      const life = new Lifetime();
      const standstill = this.awaitStandstill(delivered, life).finally(() => {
        this.braking = undefined;
        this.tracker.release();
        this.changed.emit();
      });
      standstill.catch(ignore); // Whoever applies the brake chooses whether to wait.
      this.braking = { life, delivered, standstill };
      this.changed.emit();
    }
    return { delivered, standstill: this.braking.standstill };
  }

  /** A stop goes without a fence, so until the motor is seen at rest even its reply proves nothing. */
  loseContact(error: Error): void {
    if (this.braking) this.send().catch(ignore); // The bus keeps it until contact returns.
    this.abandon(error);
  }

  abandon(reason: Error): void {
    this.braking?.life.end(reason);
  }

  private async send(): Promise<Reply> {
    const { module, number } = this.motor;
    const stop = (frame: Command): Promise<Reply> =>
      module.station.request(frame, { priority: 'stop' });
    const endSearch = this.searchMayRun
      ? ifPresent(stop(command(Op.RFS, SearchType.stop, number)))
      : undefined;
    this.searchMayRun = false;
    const [reply] = await Promise.all([stop(command(Op.MST, 0, number)), endSearch]);
    return reply;
  }

  private async awaitStandstill(delivered: Promise<Reply>, owner: Lifetime): Promise<number> {
    const { module, settings, where } = this.motor;
    await delivered;
    let deadlineMs: number | undefined;
    let slowest = { speed: Infinity, atMs: 0 };
    const end = await this.tracker.until(
      async ({ position, velocity, atMs }, inspect) => {
        if (velocity === 0) return position;
        const brakingMs = RampTimes.inForce(module, settings)?.speedChangeMs(velocity, 0);
        deadlineMs ??=
          atMs + (brakingMs === undefined ? BLIND_ALLOWANCE_MS : allowanceMs(brakingMs));
        if (atMs > deadlineMs) return 'tooLong';
        const speed = Math.abs(velocity);
        if (speed < slowest.speed) slowest = { speed, atMs };
        if (atMs - slowest.atMs < INSIST_AFTER_MS) return undefined;
        slowest = { speed, atMs };
        await this.insist(inspect);
        return undefined;
      },
      { owner },
    );
    if (end !== 'tooLong') return end;
    throw motionTimeout(
      where,
      'the motor does not stop. If a stored program drives it, stop that too.',
    );
  }

  /** The causes that the host can remove: no acceleration, a search of another's, a lost frame. */
  private async insist(inspect: Inspector): Promise<void> {
    if ((await inspect.read(AP.maxAcceleration)) === 0) {
      const rescue = command(Op.SAP, AP.maxAcceleration, this.motor.number, RESCUE_ACCELERATION);
      await this.motor.module.station.request(rescue, { priority: 'stop' });
    }
    this.searchMayRun = true;
    await this.send();
  }
}

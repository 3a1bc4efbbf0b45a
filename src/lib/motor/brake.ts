import { Lifetime } from '../async/lifetime';
import { ignore } from '../async/single-flight';
import { toError } from '../errors';
import { ifPresent, whenDelivered } from '../module/reads';
import { type Command, command, type Reply } from '../protocol/command';
import { Op, SearchType } from '../protocol/instructions';
import { AP } from '../protocol/parameter-numbers';
import { motionTimeout } from './faults';
import type { Look } from './look';
import type { MotorBasics } from './basics';
import type { Observer } from './observer';

export interface BrakeContext extends MotorBasics {
  readonly observer: Observer;
  advance(event: { readonly is: 'stopped' | 'failed' | 'doubted' }): void;
}

export interface Halt {
  /** The module has confirmed the stop. If this fails, the bus still delivers it when it can. */
  readonly delivered: Promise<Reply>;
  /** The position at standstill. */
  readonly standstill: Promise<number>;
}

interface Braking extends Halt {
  readonly life: Lifetime;
  settle(end: number | Error): void;
}

/** A motor that has not slowed for this long is told again. */
const INSIST_AFTER_MS = 300;
/** With an acceleration of 0 nothing stops the motor, so any value is better. */
const RESCUE_ACCELERATION = 500;

/** Stops a motor, and sees to it that it does stop. Every ramp down to rest is its work. */
export class Brake {
  private braking: Braking | undefined;

  constructor(private readonly motor: BrakeContext) {}

  get halt(): Halt | undefined {
    return this.braking;
  }

  /** The frames are at the head of the bus's queue when this returns. */
  apply(why: 'stopped' | 'failed' = 'stopped'): Halt {
    const delivered = this.send();
    this.motor.observer.expect({ kind: 'stop' });
    const braking = (this.braking ??= this.begin(delivered));
    delivered.catch((error: unknown) => {
      if (braking === this.braking) this.abandon(toError(error));
    });
    this.motor.advance({ is: why });
    return { delivered, standstill: braking.standstill };
  }

  /** The motor has been seen at rest here. */
  finish(position: number): void {
    this.end(position);
  }

  /** A stop goes without a fence, so on a troubled line its reply may be an earlier stop's. */
  noteReply(): void {
    const { module, memory } = this.motor;
    if (module.station.ledger.isClean) memory.isStopOwed = false;
  }

  /** Until the motor is seen at rest, even the reply to a stop proves nothing. */
  loseContact(error: Error): void {
    if (!this.braking) return;
    this.resend();
    this.abandon(error);
  }

  /** The bus keeps it until contact returns, and the memory until the next deploy has a bus. */
  resend(): void {
    this.send().catch(ignore);
  }

  abandon(reason: Error): void {
    if (!this.braking) return;
    this.end(reason);
    this.motor.observer.release();
    this.motor.advance({ is: 'doubted' });
  }

  private end(end: number | Error): void {
    const { braking } = this;
    this.braking = undefined;
    braking?.life.end();
    braking?.settle(end);
  }

  private async send(): Promise<Reply> {
    const { module, memory, number } = this.motor;
    const stop = (frame: Command, onSettled: () => void): Promise<Reply> =>
      whenDelivered(module.station.request(frame, { priority: 'stop' }), onSettled);
    const endSearch =
      memory.searchMayRun &&
      ifPresent(
        stop(command(Op.RFS, SearchType.stop, number), () => (memory.searchMayRun = false)),
      );
    memory.isStopOwed = true;
    const halt = stop(command(Op.MST, 0, number), () => this.noteReply());
    return (await Promise.all([halt, endSearch]))[0];
  }

  private begin(delivered: Promise<Reply>): Braking {
    const life = new Lifetime();
    let settle: Braking['settle'] = ignore;
    const standstill = new Promise<number>((resolve, reject) => {
      settle = (end) => (end instanceof Error ? reject(end) : resolve(end));
    });
    standstill.catch(ignore); // Whoever applies the brake chooses whether to wait.
    this.keepAtIt(life).catch((error: unknown) => {
      if (!life.reason) this.abandon(toError(error));
    });
    return { life, delivered, standstill, settle };
  }

  private async keepAtIt(owner: Lifetime): Promise<never> {
    let slowest = { speed: Infinity, atMs: 0 };
    let hasInsisted = false;
    await this.motor.observer.until(
      async ({ velocity, atMs, isLate }, look) => {
        const speed = Math.abs(velocity);
        // On a busy line it can be late before there was a chance to insist.
        if (speed > 0 && isLate && hasInsisted && speed >= slowest.speed) return true;
        if (speed < slowest.speed) slowest = { speed, atMs };
        if (speed === 0 || atMs - slowest.atMs < INSIST_AFTER_MS) return undefined;
        slowest = { speed, atMs };
        await this.insist(look, owner);
        hasInsisted = true;
        return undefined;
      },
      { owner },
    );
    const text = 'the motor does not stop. If a stored program drives it, stop that too.';
    throw motionTimeout(this.motor.where, text);
  }

  /** The causes that the host can remove: no acceleration, a search of another's, a lost frame. */
  private async insist(look: Look, owner: Lifetime): Promise<void> {
    const { module, memory, number } = this.motor;
    if ((await look.read(AP.maxAcceleration)) === 0) {
      const rescue = command(Op.SAP, AP.maxAcceleration, number, RESCUE_ACCELERATION);
      await module.station.request(rescue, { priority: 'stop' });
    }
    owner.throwIfEnded();
    memory.searchMayRun = true;
    await this.send();
  }
}

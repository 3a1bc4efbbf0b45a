import type { MotionResult } from '../../lib/motor/motion';
import type { Result } from './action-node';
import type { Attachment } from './attachment';
import { amount, failure, figure, type Look, word } from './status';

/** Keeps a node's status live for as long as a motion that it has asked for goes on. */
export class MotionFollower {
  private waiting = 0;
  private isFollowing = false;

  /** @param progress What to show meanwhile; by default the position. */
  constructor(
    private readonly to: Attachment,
    private readonly progress: () => string | undefined = () => this.position(),
  ) {
    const { motor } = to.axis;
    to.showInterlock();
    for (const signal of [motor.stateChanged, motor.observer.sighted]) {
      to.owner.onEnd(signal.on(() => this.refresh()));
    }
  }

  /** @param details For `msg.tmcl`, unless the motion is interrupted. */
  async follow(
    motion: Promise<MotionResult>,
    details: (result: Exclude<MotionResult, { outcome: 'interrupted' }>) => object,
  ): Promise<Result> {
    const { to } = this;
    const { mover } = to.deployed;
    this.isFollowing = true;
    this.waiting++;
    try {
      const result = await motion;
      if (result.outcome === 'interrupted') {
        this.isFollowing = this.waiting > 1;
        return { reason: result.reason, look: word(result.reason, 'yellow', 'ring') };
      }
      if (result.outcome === 'started' || to.axis.state === 'rotating') to.deployed.mover = to;
      return { payload: result.value, details: details(result) };
    } catch (error) {
      this.isFollowing = this.waiting > 1 || mover === to;
      throw error;
    } finally {
      this.waiting--;
      this.refresh();
    }
  }

  private refresh(): void {
    if (!this.isFollowing) return;
    const { to } = this;
    const { isBusy, fault } = to.axis.motor;
    this.isFollowing = this.waiting > 0 || (to.deployed.mover === to && isBusy && !fault);
    to.show(this.look());
  }

  private look(): Look | undefined {
    const { fault, isBusy } = this.to.axis.motor;
    const text = this.isFollowing ? this.progress() : this.position();
    if (this.isFollowing) return text ? figure(text, 'blue') : word('busy', 'blue');
    if (fault) return failure(fault);
    // Another node has the motor now, so this position would be stale at once.
    return text && !isBusy ? figure(text) : undefined;
  }

  private position(): string | undefined {
    const { axis } = this.to;
    const { lastPosition, scale } = axis;
    if (lastPosition === undefined) return undefined;
    const named = this.isFollowing ? undefined : axis.nameAt(lastPosition);
    return named?.name ?? amount(lastPosition, scale.positionUnit);
  }
}

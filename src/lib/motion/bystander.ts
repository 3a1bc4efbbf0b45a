import { AP } from '../protocol/parameter-numbers';
import type { Inspector } from './inspector';
import { isStop, type Sample } from './verdict';

type Seen =
  | { readonly kind: 'nothing' }
  | { readonly kind: 'resting'; readonly position: number }
  | { readonly kind: 'moving'; readonly speed: number; readonly braking: boolean };

/** Finds arrivals and stalls in motion that others cause: a program, a raw command, a hand. */
export class Bystander {
  private seen: Seen = { kind: 'nothing' };

  /** Goes on from a sample that was judged elsewhere. Without one, the next look is the baseline. */
  resume(last: Sample | undefined): void {
    if (!last) this.seen = { kind: 'nothing' };
    else if (last.velocity === 0) this.seen = { kind: 'resting', position: last.position };
    else this.seen = { kind: 'moving', speed: Math.abs(last.velocity), braking: true };
  }

  /** The cheap look: one frame. */
  async isStillAtRest(inspect: Inspector): Promise<boolean> {
    const { seen } = this;
    return seen.kind === 'resting' && (await inspect.read(AP.actualPosition)) === seen.position;
  }

  async judge(sample: Sample, inspect: Inspector): Promise<'underway' | 'arrived'> {
    const { position } = sample;
    const before = this.seen;
    const speed = Math.abs(sample.velocity);
    if (speed > 0) {
      this.seen = {
        kind: 'moving',
        speed,
        braking: before.kind === 'moving' && speed < before.speed,
      };
      // A program may start the motor again, which wipes the flags, before it is seen at rest.
      await inspect.readFlags();
      return 'underway';
    }
    const moved =
      before.kind === 'moving' || (before.kind === 'resting' && before.position !== position);
    const verdict = moved ? await this.explainRest(position, before, inspect) : 'underway';
    if (this.seen === before) this.seen = { kind: 'resting', position };
    return verdict;
  }

  private async explainRest(
    position: number,
    before: Seen,
    inspect: Inspector,
  ): Promise<'underway' | 'arrived'> {
    const order = await inspect.order('position');
    await inspect.ruleOutFaults();
    if (order.kind === 'position' && order.target === position) return 'arrived';
    const ramped = before.kind === 'moving' && before.braking;
    if (isStop(order) && !ramped && this.seen === before) await inspect.inferStall(position);
    return 'underway';
  }
}

import { AP } from '../protocol/parameter-numbers';
import { Ramp, rateRegisters, withOverlay } from './kinematics';
import type { Motor } from './motor';
import type { Overlay } from './registers';

/** The last microstep inside the soft limit that a raw direction leads to, if there is one. */
export type SoftLimit = (direction: number) => number | undefined;

/** Each try of a write may cost a time-out of its own and one of its fence. */
const TIMEOUTS_PER_TRY = 2;
/** The reading itself, the checks before the write, and a poll that may come between. */
const EXCHANGES_BEFORE_WRITE = 10;

/** The longest that a write can take to come into force after the reading that it rests on. */
export function writeDelayMs({ module }: Motor): number {
  const { retries, timeoutMs } = module.arbiter;
  return TIMEOUTS_PER_TRY * (retries + 1) * timeoutMs + EXCHANGES_BEFORE_WRITE * module.exchangeMs;
}

/**
 * The module brakes for a target within the limits by itself, on the ramp in force. So only a
 * gentler ramp can carry a turning motor past one.
 */
export async function couldPassLimit(
  motor: Motor,
  overlay: Overlay,
  softLimit: SoftLimit | undefined,
): Promise<boolean> {
  const { registers, observer } = motor;
  if (!softLimit || (softLimit(1) ?? softLimit(-1)) === undefined) return false;
  const [present, coming] = [Ramp.of(registers), Ramp.of(withOverlay(registers, overlay))];
  const isLowered = (rate: number): boolean =>
    (overlay.get(rate) ?? Infinity) < (registers.held(rate) ?? 0);
  const isGentler =
    rateRegisters(registers).some(isLowered) || (present && coming?.isGentlerThan(present));
  if (!isGentler) return false;
  // Where the units are not known, there is no telling how much room it needs.
  if (!coming) return true;

  const { position, velocity } = await motor.sample();
  const { order } = observer;
  // It may still be speeding up, or about to turn round. An order that is not ours could be any.
  const heading =
    order?.kind === 'position'
      ? [order.target - position]
      : order?.kind === 'velocity'
        ? [order.velocity]
        : [1, -1];
  const goal = order?.kind === 'velocity' ? order.velocity : (registers.held(AP.maxVelocity) ?? 0);
  const reach = coming.stoppingDistance(
    Math.max(Math.abs(velocity), Math.abs(goal)),
    writeDelayMs(motor),
  );
  return [velocity, ...heading].some((direction) => {
    const end = direction === 0 ? undefined : softLimit(direction);
    return end !== undefined && (end - position) * Math.sign(direction) < reach;
  });
}

/** A stretch of constant acceleration in one direction. Units are microsteps and seconds. */
export interface Phase {
  readonly acceleration: number;
  /** Infinity for a speed that is kept. */
  readonly seconds: number;
  readonly endVelocity: number;
  readonly distance: number;
}

export interface Rates {
  readonly acceleration: number;
  readonly deceleration: number;
}

/** One pair of rates below a speed, and one above it. With a threshold of 0 it is a trapezoid. */
export interface Ramp {
  readonly low: Rates;
  readonly threshold: number;
  readonly high: Rates;
}

/** Absorbs rounding when the braking distance is compared with what is left. */
const TOLERANCE_STEPS = 1e-3;

function keep(velocity: number, distance = velocity * Infinity): Phase | undefined {
  if (velocity === 0) return undefined;
  return { acceleration: 0, seconds: distance / velocity, endVelocity: velocity, distance };
}

/** The next phase on the way to a speed, or undefined at rest. A rate of 0 freezes the speed. */
export function towardsVelocity(velocity: number, goal: number, ramp: Ramp): Phase | undefined {
  const { low, threshold, high } = ramp;
  const speed = Math.abs(velocity);
  const wanted = velocity * goal < 0 ? 0 : goal;
  const crosses = (speed - threshold) * (Math.abs(wanted) - threshold) < 0;
  const endVelocity = crosses ? Math.sign(velocity || wanted) * threshold : wanted;
  const endSpeed = Math.abs(endVelocity);
  const rates = Math.max(speed, endSpeed) > threshold ? high : low;
  const rate = endSpeed > speed ? rates.acceleration : rates.deceleration;
  if (endVelocity === velocity || rate === 0) return keep(velocity);
  const seconds = Math.abs(endVelocity - velocity) / rate;
  return {
    acceleration: Math.sign(endVelocity - velocity) * rate,
    seconds,
    endVelocity,
    distance: ((velocity + endVelocity) / 2) * seconds,
  };
}

function brakingDistance(speed: number, { low, threshold, high }: Ramp): number {
  const slow = Math.min(speed, threshold);
  return slow ** 2 / (2 * low.deceleration) + (speed ** 2 - slow ** 2) / (2 * high.deceleration);
}

/** The next phase of a move. A target too near to brake for is passed and come back to. */
export function towardsPosition(
  velocity: number,
  distance: number,
  maxSpeed: number,
  ramp: Ramp,
): Phase | undefined {
  if (ramp.low.deceleration === 0 || ramp.high.deceleration === 0) return keep(velocity);
  const speed = Math.abs(velocity);
  const direction = Math.sign(distance);
  const spare = Math.abs(distance) - brakingDistance(speed, ramp);
  if (velocity * direction < 0 || spare <= TOLERANCE_STEPS) {
    const braking = towardsVelocity(velocity, 0, ramp);
    const arrives =
      braking?.endVelocity === 0 && Math.abs(braking.distance - distance) <= TOLERANCE_STEPS;
    return arrives ? { ...braking, distance } : braking;
  }
  const { acceleration, deceleration } = speed < ramp.threshold ? ramp.low : ramp.high;
  const gain = (2 * spare * acceleration * deceleration) / (acceleration + deceleration);
  const goal = direction * Math.min(maxSpeed, Math.sqrt(velocity ** 2 + gain));
  if (goal === velocity) return keep(velocity, direction * spare);
  return towardsVelocity(velocity, goal, ramp);
}

/** How long a positive distance takes; Infinity if the motor comes to rest before it. */
export function secondsToCover(distance: number, speed: number, acceleration: number): number {
  if (distance === Infinity) return Infinity;
  const squared = speed ** 2 + 2 * acceleration * distance;
  return squared < 0 ? Infinity : (2 * distance) / (speed + Math.sqrt(squared));
}

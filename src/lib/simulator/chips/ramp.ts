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

/** Absorbs rounding when the braking distance is compared with what is left. */
const TOLERANCE_STEPS = 1e-3;

function keep(velocity: number, distance = velocity * Infinity): Phase | undefined {
  if (velocity === 0) return undefined;
  return { acceleration: 0, seconds: distance / velocity, endVelocity: velocity, distance };
}

/** The next phase on the way to a speed, or undefined at rest. A rate of 0 freezes the speed. */
export function towardsVelocity(velocity: number, goal: number, rates: Rates): Phase | undefined {
  const endVelocity = velocity * goal < 0 ? 0 : goal;
  const rate = Math.abs(endVelocity) > Math.abs(velocity) ? rates.acceleration : rates.deceleration;
  if (endVelocity === velocity || rate === 0) return keep(velocity);
  const seconds = Math.abs(endVelocity - velocity) / rate;
  return {
    acceleration: Math.sign(endVelocity - velocity) * rate,
    seconds,
    endVelocity,
    distance: ((velocity + endVelocity) / 2) * seconds,
  };
}

/** The next phase of a trapezoid. A target too near to brake for is passed and come back to. */
export function towardsPosition(
  velocity: number,
  distance: number,
  maxSpeed: number,
  rates: Rates,
): Phase | undefined {
  const { acceleration, deceleration } = rates;
  if (deceleration === 0) return keep(velocity);
  const direction = Math.sign(distance);
  const spare = Math.abs(distance) - velocity ** 2 / (2 * deceleration);
  if (velocity * direction < 0 || spare <= TOLERANCE_STEPS) {
    const braking = towardsVelocity(velocity, 0, rates);
    const arrives = braking && Math.abs(braking.distance - distance) <= TOLERANCE_STEPS;
    return arrives ? { ...braking, distance } : braking;
  }
  const gain = (2 * spare * acceleration * deceleration) / (acceleration + deceleration);
  const goal = direction * Math.min(maxSpeed, Math.sqrt(velocity ** 2 + gain));
  if (goal === velocity) return keep(velocity, direction * spare);
  return towardsVelocity(velocity, goal, rates);
}

/** How long a positive distance takes; Infinity if the motor comes to rest before it. */
export function secondsToCover(distance: number, speed: number, acceleration: number): number {
  if (distance === Infinity) return Infinity;
  const squared = speed ** 2 + 2 * acceleration * distance;
  return squared < 0 ? Infinity : (2 * distance) / (speed + Math.sqrt(squared));
}

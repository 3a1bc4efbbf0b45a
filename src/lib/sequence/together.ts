import type { Axis } from '../axis/axis';
import { hasCode, TmclError } from '../errors';
import { Ramp, withOverlay } from '../motor/kinematics';

export interface Trip {
  readonly axis: Axis;
  readonly from: number;
  readonly to: number;
}

/** Of the longest trip's duration. */
const CLOSE_ENOUGH = 0.002;
const MOST_TRIES = 16;

/** Velocities with which all trips take as long as the longest. Undefined is the axis's own. */
export function velocitiesTogether(trips: readonly Trip[]): (number | undefined)[] {
  const usualMs = trips.map((trip) => durationMs(trip, undefined));
  const longestMs = Math.max(...usualMs);
  return trips.map((trip, index) => slowDown(trip, usualMs[index] ?? 0, longestMs));
}

/** A module has only so many speeds, so each try asks what the axis would really be given. */
function slowDown(trip: Trip, usualMs: number, goalMs: number): number | undefined {
  const { speeds, config } = trip.axis;
  let best: { velocity?: number; missMs: number } = { missMs: goalMs - usualMs };
  let [velocity, tookMs, tooSlow] = [speeds.usualVelocity, usualMs, 0];
  for (let tries = 0; tries < MOST_TRIES && best.missMs > CLOSE_ENOUGH * goalMs; tries++) {
    if (tookMs === 0) break;
    const guess = Math.max((velocity * tookMs) / goalMs, Math.sqrt(tooSlow * velocity));
    const next = config.speedUnit === 'internal' ? Math.max(1, Math.round(guess)) : guess;
    try {
      [velocity, tookMs] = [next, durationMs(trip, next)];
      const missMs = Math.abs(goalMs - tookMs);
      if (missMs < best.missMs) best = { velocity, missMs };
    } catch (error) {
      if (!hasCode(error, 'TMCL_OUT_OF_RANGE')) throw error;
      tooSlow = next;
    }
  }
  return best.velocity;
}

function durationMs({ axis, from, to }: Trip, velocity: number | undefined): number {
  const { motor, speeds, scale, positions, config } = axis;
  const share = motor.interlock.speedShare;
  const { overlay } = speeds.fromRest({ velocity }, { hasTarget: true, share });
  const ramp = Ramp.of(withOverlay(motor.registers, overlay));
  if (!ramp) {
    const text = `${motor.where} has speeds in a unit that is not known, so it cannot be made to arrive together with others.`;
    throw new TmclError('TMCL_UNSUPPORTED', text);
  }
  const distance = positions.wayRound(scale.toMicrosteps(to - from), 'shortest');
  const backlash = scale.toMicrosteps(config.backlash);
  if (distance * backlash >= 0) return ramp.travelMs(distance, 0);
  return ramp.travelMs(distance - backlash, 0) + ramp.travelMs(backlash, 0);
}

import { Ramp, withOverlay } from '../motor/kinematics';
import { writeDelayMs } from '../motor/room';
import { roundEvenly } from '../numbers';
import { command } from '../protocol/command';
import { Op } from '../protocol/instructions';
import { AP } from '../protocol/parameter-numbers';
import type { Way } from '../units/positions';
import type { RampRequest } from '../units/speeds';
import type { AxisParts } from './axis-parts';

export const MOVE_MODES = ['absolute', 'relative', 'coordinate'] as const;

export interface TargetRequest extends RampRequest {
  /** A position, a distance, or the number of a stored coordinate. */
  readonly position: number;
  readonly mode: (typeof MOVE_MODES)[number];
  readonly way: Way;
  readonly ticket: number;
}

interface Whereabouts {
  readonly here: number;
  readonly stopsAt: number;
  readonly mayTurnRound?: boolean;
  /** It stands, and nothing tells which way it would set off, if at all. */
  readonly isGuess?: boolean;
}

/** From a sample of a turning motor to a new command, if no frame is lost. */
const EXCHANGES_BEFORE_COMMAND = 5;

/**
 * Where a move ends, in microsteps with their fraction.
 * @param heading The same for the move that it replaces.
 */
export async function findTarget(
  axis: AxisParts,
  request: TargetRequest,
  heading: number | undefined,
): Promise<number> {
  const { motor, scale, config } = axis;
  const { mode, position, ticket } = request;
  if (mode === 'relative')
    return (heading ?? (await exactPlace(axis, ticket))) + scale.toMicrosteps(position);
  const target =
    mode === 'absolute'
      ? scale.toMicrosteps(position)
      : await motor.module.read(command(Op.GCO, position, motor.number));
  if (!config.period) return target;

  const { positions } = axis;
  // The same angle again must not become one turn more.
  const rest = heading === undefined ? Infinity : positions.wayRound(target - heading, 'shortest');
  if (heading !== undefined && Math.abs(rest) <= positions.toleranceSteps) return heading + rest;
  const { here, stopsAt, isGuess } = await whereabouts(
    axis,
    request,
    EXCHANGES_BEFORE_COMMAND * motor.module.exchangeMs,
  );
  // A motor that goes the right way must not turn round, and one that does not must not go on.
  const sense = { shortest: 0, positive: scale.sign, negative: -scale.sign }[request.way];
  const from = !isGuess && (stopsAt - here) * sense > 0 ? stopsAt : here;
  return from + positions.wayRound(target - from, request.way);
}

/** The value that the step counter has at a place, which must be one that the axis may go to. */
export async function counterFor(axis: AxisParts, place: number, ticket: number): Promise<number> {
  const { motor, limits, config } = axis;
  const last = motor.observer.last?.position ?? 0;
  if (config.period) {
    // The module takes the short way, so a rotary axis may cross the end of the counter.
    limits.checkSpan(motor.counter.place(last), place);
    return Math.round(place - motor.memory.offset) | 0;
  }
  const target = limits.target(
    place,
    limits.isWithin(place) ? undefined : await motor.positionSince(ticket),
  );
  limits.checkSpan(last, target);
  return target;
}

/** Where a move has to go first in order to end in the direction of the backlash, if anywhere. */
export async function findOvershoot(
  axis: AxisParts,
  target: number,
  request: TargetRequest,
): Promise<number | undefined> {
  const { config, scale, motor } = axis;
  if (config.backlash === 0) return undefined;
  const backlash = scale.toMicrosteps(config.backlash);
  const { here, stopsAt, mayTurnRound } = await whereabouts(axis, request, writeDelayMs(motor));
  // A motor that turns round has all of the play to take up, and one that is too fast comes back.
  const isAgainst = (stopsAt - here) * backlash < 0;
  const reach = isAgainst && !mayTurnRound ? 0 : Math.abs(stopsAt - here);
  const needed = Math.max(reach, isAgainst ? Math.abs(backlash) : 0);
  return roundEvenly(target - here) * Math.sign(backlash) >= needed ? undefined : target - backlash;
}

/** With the fraction that the last move could not make, if the motor is still where that ended. */
async function exactPlace({ motor }: AxisParts, ticket: number): Promise<number> {
  const position = await motor.positionSince(ticket);
  const { carry } = motor.memory;
  return carry?.counter === position ? carry.exact : motor.counter.place(position);
}

/** Where the motor is, and how far it could get if this move began to brake it after a delay. */
async function whereabouts(
  { motor, speeds }: AxisParts,
  request: TargetRequest,
  delayMs: number,
): Promise<Whereabouts> {
  const { counter, registers, observer } = motor;
  const rest = motor.activity === 'resting' ? await motor.positionSince(request.ticket) : undefined;
  // The reading may have shown that it turns after all.
  if (rest !== undefined && motor.activity === 'resting') {
    const here = counter.place(rest);
    return { here, stopsAt: here };
  }
  const { position, velocity } = await motor.sample();
  const { order } = observer;
  const goal = order?.kind === 'velocity' ? order.velocity : (registers.held(AP.maxVelocity) ?? 0);
  const heading = order?.kind === 'position' ? (order.target - position) | 0 : goal;
  const direction = Math.sign(velocity || heading);
  const isKnown = order?.kind === 'position' || order?.kind === 'velocity';
  const isGuess = !isKnown && velocity === 0;
  const mayTurnRound = !isKnown || heading * direction < 0;
  const share = motor.interlock.speedShare;
  const pace = speeds.pace(request, { hasTarget: true, isTurning: true, share });
  const present = Ramp.of(registers);
  const coming = pace && Ramp.of(withOverlay(registers, pace.overlay));
  const braking = present && coming?.isGentlerThan(present) ? coming : present;
  const speed = present?.speedAfter(Math.abs(velocity), Math.abs(goal), delayMs) ?? 0;
  const reach = braking?.stoppingDistance(speed, delayMs);
  const here = counter.place(position);
  return { here, stopsAt: here + direction * (reach ?? 0), mayTurnRound, isGuess };
}

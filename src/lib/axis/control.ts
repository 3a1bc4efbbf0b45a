import { TmclError } from '../errors';
import type { CallOptions } from '../jobs/axis-parts';
import type { MotorState } from '../motor/motor';
import { AP } from '../protocol/parameter-numbers';
import { outOfRange } from '../units/limits';
import { requireOneOf, toNumber } from '../values/read';
import type { Axis } from './axis';

export const CONTROL_ACTIONS = [
  'disable',
  'release',
  'enable',
  'pause',
  'resume',
  'override',
] as const;
export type ControlAction = (typeof CONTROL_ACTIONS)[number];

export interface ControlOptions extends CallOptions {
  /** For `override`: 0, or 1 to 200. */
  readonly percent?: unknown;
}

/** Whichever node, panel or library call has disabled an axis, any of them enables it. */
const USER = 'a disable or release action';
export const MOST_PERCENT = 200;
/** With which a module of this family leaves the factory. */
const USUAL_CHOPPER_OFF_TIME = 5;

/** Whatever stops the motor is on its way when this returns. Resolves with the state at the end. */
export async function control(
  axis: Axis,
  action: ControlAction,
  options: ControlOptions = {},
): Promise<MotorState> {
  const { interlock } = axis.motor;
  requireOneOf('action', action, CONTROL_ACTIONS);
  axis.life.throwIfEnded();
  switch (action) {
    case 'disable':
      await hold(axis, USER);
      break;
    case 'release':
      await release(axis, options);
      break;
    case 'enable':
      await enable(axis, options);
      break;
    case 'pause':
      await interlock.pause()?.standstill;
      break;
    case 'resume':
      interlock.resume();
      break;
    case 'override':
      await interlock.override(checkPercent(options.percent))?.standstill;
  }
  return axis.state;
}

/**
 * Stops the axis, and a program that could move it, and refuses all motion until `lift`. It
 * outlives a deploy.
 * @param holder As an error is to name it, such as "the PLC".
 */
export async function hold(axis: Axis, holder: string): Promise<void> {
  const stopped = axis.stop({ stopProgram: axis.module.programMayRun });
  axis.motor.interlock.setHold(holder, true);
  await stopped;
}

export function lift(axis: Axis, holder: string): void {
  axis.motor.interlock.setHold(holder, false);
}

async function release(axis: Axis, options: CallOptions): Promise<void> {
  const { motor } = axis;
  const { memory, registers, upkeep, interlock, module, where } = motor;
  memory.isReleased = true;
  await hold(axis, USER);
  await axis.inTurn(options, async () => {
    if (registers.held(AP.chopperOffTime) === undefined) {
      memory.isReleased = false;
      const text = `${where} is disabled, but how to switch the coils of this ${module.model.name} off is not known.`;
      throw new TmclError('TMCL_UNSUPPORTED', text);
    }
    // Another stop may have come since ours, and the coils go off only at rest.
    while (memory.isReleased && !interlock.isReleased) {
      if (!motor.isAtRest) await (motor.brake.halt ?? motor.stop()).standstill;
      await upkeep.tidy();
    }
  });
}

async function enable(axis: Axis, options: CallOptions): Promise<void> {
  const { memory, registers, interlock, upkeep } = axis.motor;
  memory.isReleased = false;
  lift(axis, USER);
  await axis.inTurn(options, async () => {
    await registers.readIfPresent(AP.chopperOffTime);
    if (interlock.isReleased && !memory.isReleased)
      await registers.set(AP.chopperOffTime, memory.chopperOffTime ?? USUAL_CHOPPER_OFF_TIME);
    await upkeep.tidy();
  });
}

function checkPercent(given: unknown): number {
  const percent = toNumber(given, 'override', { unit: '%' });
  if (percent === 0 || (percent >= 1 && percent <= MOST_PERCENT)) return percent;
  throw outOfRange(
    `The override must be from 1 to ${MOST_PERCENT} %, or 0 to pause, but is ${percent}.`,
  );
}

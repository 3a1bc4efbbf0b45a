import { SEARCH_MODES } from '../models/tmcm-1140-parameters';
import { doubt } from '../motor/faults';
import { comeToRest } from '../motor/leg';
import type { Motion, Plan } from '../motor/motion';
import type { Motor } from '../motor/motor';
import { outOfRange } from '../units/limits';
import { requireOneOf } from '../values/read';
import type { AxisParts } from './axis-parts';
import { planStallSearch, planSwitchSearch, type Search, type SearchRequest } from './search';

export const REFERENCE_METHODS = ['switch', 'stall', 'set'] as const;
export const DIRECTIONS = ['negative', 'positive'] as const;

export interface ReferenceRequest extends SearchRequest {
  readonly method: (typeof REFERENCE_METHODS)[number];
  /** The position that the reference point is given. */
  readonly offset: number;
}

export function precheckReference({ limits, speeds }: AxisParts, request: ReferenceRequest): void {
  const { searchMode, stallThreshold: threshold = 0 } = request;
  requireOneOf('method', request.method, REFERENCE_METHODS);
  requireOneOf('direction', request.direction, DIRECTIONS);
  limits.precheck(request.offset);
  speeds.precheck({ velocity: request.searchVelocity });
  speeds.precheck({ velocity: request.switchVelocity });
  if (searchMode !== undefined && !SEARCH_MODES.includes(searchMode)) {
    throw outOfRange(
      `The searchMode must be one of ${SEARCH_MODES.join(', ')}, but is ${searchMode}.`,
    );
  }
  if (!Number.isInteger(threshold) || threshold < -64 || threshold > 63) {
    throw outOfRange(
      `The stallThreshold must be a whole number from -64 to 63, but is ${threshold}.`,
    );
  }
}

export async function planReference(axis: AxisParts, request: ReferenceRequest): Promise<Plan> {
  const { motor, limits, scale } = axis;
  const offset = limits.counterValue(scale.toMicrosteps(request.offset));
  const planSearch = { switch: planSwitchSearch, stall: planStallSearch, set: undefined }[
    request.method
  ];
  const search: Search | undefined = await planSearch?.(axis, request);
  return {
    async execute(motion) {
      // Its MST would wipe the traces of both.
      await motor.module.checkRestart();
      await motor.readFlags();
      const rest = await comeToRest(motor, motion);
      await requireHealth(motor, motion);
      motor.counter.lose(doubt('A reference has been begun and not finished.'));
      motor.encoder.dropBaseline();
      const { position, distance } = (await search?.(motion, rest)) ?? {
        position: rest,
        distance: 0,
      };
      if (search) await requireHealth(motor, motion);
      await setPosition(axis, motion, position, limits.counterValue(offset + distance));
    },
  };
}

/** A shaft that its driver does not hold is nothing to take a reference from. */
async function requireHealth(motor: Motor, { life }: Motion): Promise<void> {
  const fault = await motor.health.read('all');
  life.throwIfEnded();
  if (fault) throw fault;
}

async function setPosition(
  axis: AxisParts,
  motion: Motion,
  from: number,
  to: number,
): Promise<void> {
  const { counter, registers, memory } = axis.motor;
  await registers.hold(counter.deviationChecksOff(), motion.life);
  motion.life.throwIfEnded();
  await counter.change({ from, to });
  motion.life.throwIfEnded();
  memory.wasFree = false;
  counter.reference();
  motion.end({ outcome: 'done', value: axis.positionAt(to) });
}

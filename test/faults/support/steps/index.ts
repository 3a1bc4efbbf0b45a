import { CONTROL_STEPS } from './controls';
import { FLOW_STEPS } from './flows';
import { LINE_STEPS } from './line';
import { MACHINE_STEPS } from './machine';
import { MOTION_STEPS } from './motions';
import { MOVE_STEPS } from './moves';
import { PARAMETER_STEPS } from './parameters';
import { PROGRAM_STEPS } from './programs';

/**
 * What flows do, and what happens to the line and the machine. Each step has
 * - `weight`: how often it comes;
 * - `theme`, unless it is in every scenario. A scenario has only some themes, so that one kind of
 *   trouble does not always excuse the host from the checks for another;
 * - `fields`: its random values;
 * - `play(rig, step)`, which makes its calls and says what must be true when they end. It works
 *   `step.n` into targets and speeds, so that few calls ask for the same frame.
 */
export const STEPS = {
  ...MOVE_STEPS,
  ...MOTION_STEPS,
  ...CONTROL_STEPS,
  ...PARAMETER_STEPS,
  ...PROGRAM_STEPS,
  ...FLOW_STEPS,
  ...LINE_STEPS,
  ...MACHINE_STEPS,
};

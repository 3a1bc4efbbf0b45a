import { Workbench } from '../../src/lib/commissioning/workbench';
import { machine } from '../support/machine';

export const SLIDE = {
  unit: 'mm',
  travelPerRev: 8,
  maxVelocity: 40,
  velocity: 20,
  acceleration: 100,
};

/** A slide on the linear stage, with its workbench. */
export function bench(axisOptions = {}, lineOptions = {}) {
  const rig = machine({ ...SLIDE, ...axisOptions }, { line: { stage: 'linear', ...lineOptions } });
  return {
    ...rig,
    bench: Workbench.of(rig.axis),
    isMoving: () => rig.module.state().moving,
    millimetres: () => 8 * rig.module.state().turns,
    /** An axis parameter as the module has it, read without a frame. */
    parameter: (type) => rig.module.execute({ opcode: 6, type, motor: 0, value: 0 }).value,
  };
}

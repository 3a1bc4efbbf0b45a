import { TmclError } from '../errors';
import type { Axis } from '../axis/axis';
import type { CallOptions } from '../jobs/axis-parts';
import { ifPresent } from '../module/reads';
import { type CommandOptions } from '../axis/send-command';
import { type Reading, setParameter } from '../parameters/access';
import { addressParameter, commandFor } from '../parameters/address';
import { physicalValue } from '../parameters/physical';

/** Reading this one would clear it. */
const NEVER_LISTED = 'extendedErrorFlags';

/** Every parameter of the model that the firmware has. It only reads, and yields to commands. */
export async function readParameters(axis: Axis, { owner }: CallOptions = {}): Promise<Reading[]> {
  await axis.module.ready();
  await axis.motor.registers.refresh();
  const { module, config } = axis;
  const { model } = module;
  const readings: Reading[] = [];
  for (const { name } of [...model.axisParameters, ...model.globalParameters]) {
    if (name === NEVER_LISTED) continue;
    const parameter = addressParameter(model, { parameter: name });
    const get = commandFor('get', parameter, config.motor);
    const value = await ifPresent(module.read(get, { owner, priority: 'poll' }));
    if (value === undefined) continue;
    readings.push({ parameter, value, ...physicalValue(axis, parameter, value) });
  }
  return readings;
}

/** Refuses the parameters that are a motion or a position, which would get round the axis's limits. */
export async function editParameter(
  axis: Axis,
  name: string,
  value: number,
  options: CommandOptions = {},
): Promise<Reading> {
  await axis.module.ready();
  const parameter = addressParameter(axis.module.model, { parameter: name });
  if (parameter.state) {
    const text = `${parameter.name} is a state and no setting, so it cannot be edited here.`;
    throw new TmclError('TMCL_INVALID_INPUT', text);
  }
  return setParameter(axis, { parameter: name }, value, options);
}

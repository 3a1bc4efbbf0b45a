import type { Round } from '../arbiter/poller';
import type { Axis } from '../axis/axis';
import { findParameter } from '../models/parameter';
import { identify, type Identity } from '../module/identify';
import { ifPresent } from '../module/reads';
import type { Values } from '../motor/registers';
import { command } from '../protocol/command';
import { Op } from '../protocol/instructions';
import { Positions } from '../units/positions';
import { Scale } from '../units/scale';

/** All that turns a module's readings into an axis's units. */
export interface Gauge extends Pick<Axis, 'scale' | 'positionAt' | 'nameAt'> {
  readonly identity: Identity | undefined;
}

const SCALE_PARAMETERS = ['microstepResolution', 'pulseDivisor', 'rampDivisor', 'unitMode'];

/** The axis's own, for a module that a flow or a user with the right to do so has taken in hand. */
export async function axisGauge(axis: Axis): Promise<Gauge> {
  const { scale, module, motor } = axis;
  await module.ready();
  await motor.registers.refresh();
  return {
    scale,
    identity: module.identity,
    positionAt: (counter) => axis.positionAt(counter),
    nameAt: (position) => axis.nameAt(position),
  };
}

/**
 * For a module that nobody has taken in hand. It only reads, whereas the first real contact may
 * leave a mark in the module's RAM to find restarts by.
 */
export async function bystanderGauge(
  { module, motor, config }: Axis,
  round: Round,
  known: Identity | undefined,
): Promise<Gauge> {
  const identity = known ?? (await identify(module.station, module.declaredModel));
  const { model } = identity;
  const held = new Map<number, number | undefined>();
  try {
    for (const name of SCALE_PARAMETERS) {
      const parameter = findParameter(model.axisParameters, name);
      if (!parameter || parameter.absent) continue;
      const reading = round.read(command(Op.GAP, parameter.number, motor.number));
      held.set(parameter.number, await ifPresent(reading));
    }
  } finally {
    // The motor remembers what it sees being read, and no restart would make it forget as yet.
    if (!module.identity) motor.registers.doubtAll();
  }
  const read = (parameter: number): number | undefined => held.get(parameter);
  const values: Values = { model, where: motor.where, held: read, base: read };
  const scale = new Scale(config, values);
  const positions = new Positions(config, scale, values);
  const positionAt = (counter: number): number =>
    positions.at(config.period ? motor.counter.place(counter) : counter);
  // Nobody has vouched for this counter, so it names no place.
  return { scale, identity, positionAt, nameAt: () => undefined };
}

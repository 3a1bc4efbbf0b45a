import { encoderPrescaler } from '../models/units';
import { takeTicket } from '../module/sequencer';
import { CLEAR_ON_NULL } from '../motor/encoder';
import { roundEvenly } from '../numbers';
import { isInt32 } from '../protocol/command';
import { AP } from '../protocol/parameter-numbers';
import type { AxisParts } from './axis-parts';

/** The lowest bits of an external encoder's prescaler. */
const EXTERNAL_FLAGS = 0b11100;

/**
 * Sets the resolution of a motor at rest. The counter is rescaled with it, so that the place is
 * kept, and so are the encoders' prescalers, which do not follow by themselves.
 * @param before The resolution that counter and prescalers are in, if the module has left it already.
 */
export async function setResolution(
  axis: AxisParts,
  resolution: number,
  before?: number,
): Promise<void> {
  const { motor, config, positions } = axis;
  const { registers, module, counter } = motor;
  const held = registers.held(AP.microstepResolution) ?? resolution;
  const finer = 2 ** (resolution - (before ?? held));
  const writes = new Map([
    [AP.microstepResolution, resolution],
    ...(await prescalers(axis, resolution, finer)),
  ]);
  // It may have ended since the last look.
  if (finer !== 1) await module.catchUpWithProgram(takeTicket());
  const from = finer === 1 ? 0 : await motor.readPosition();
  // A period that is no whole number of microsteps is taken off first, with what the offset holds.
  // One that is given in microsteps is another angle afterwards.
  const period =
    config.unit === 'microsteps'
      ? Infinity
      : positions.periodSteps * 2 ** ((before ?? held) - held);
  const place = finer === 1 ? 0 : (counter.place(from) % period) * finer;
  const to = roundEvenly(place);
  const obstacle = module.programMayRun
    ? 'while its stored program runs'
    : !isInt32(to) && 'at a position too far out for them';
  if (obstacle && finer !== 1)
    axis.warn(
      `${motor.where} has been given ${2 ** resolution} microsteps ${obstacle}. Its counter was left as it is, so each position now means another place.`,
    );
  if (!obstacle && (from !== 0 || place !== 0))
    return counter.change({
      from,
      to,
      offset: period < Infinity ? place - to : 0,
      registers: writes,
    });
  for (const [parameter, value] of writes) await registers.set(parameter, value);
}

async function prescalers(
  { motor, config }: AxisParts,
  resolution: number,
  finer: number,
): Promise<Map<number, number>> {
  const { registers, module } = motor;
  const { encoderCountsPerRev: counts, prescalerInDoubt } = module.model;
  const writes = new Map<number, number>();
  const builtIn = registers.held(AP.encoderPrescaler);
  if (counts !== undefined && builtIn !== undefined && !prescalerInDoubt) {
    const microstepsPerRev = config.fullSteps * 2 ** resolution;
    const hasFlag = builtIn === encoderPrescaler(microstepsPerRev / finer, counts) + CLEAR_ON_NULL;
    writes.set(
      AP.encoderPrescaler,
      encoderPrescaler(microstepsPerRev, counts) | (hasFlag ? CLEAR_ON_NULL : 0),
    );
  }
  if (config.encoder === 'external' && finer !== 1) {
    const name = module.has('externalEncoderPrescaler')
      ? 'externalEncoderPrescaler'
      : 'encoderPrescaler';
    const external = module.has(name) ? await registers.readIfPresent(AP[name]) : undefined;
    if (external !== undefined)
      writes.set(
        AP[name],
        Math.round((external & ~EXTERNAL_FLAGS) * finer) | (external & EXTERNAL_FLAGS),
      );
  }
  return writes;
}

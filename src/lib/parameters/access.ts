import { TmclError } from '../errors';
import { writeProblem } from '../models/parameter';
import type { Axis } from '../motion/axis';
import { requireReference } from '../motion/axis-parts';
import { refuseHazard } from '../motion/hazards';
import { outOfRange } from '../motion/limits';
import { changeMicrostepResolution, setMicrostepResolution } from '../motion/microsteps';
import { type CommandOptions, readyIfPossible, sendCommand } from '../motion/send-command';
import { atStandstill, stillMoving } from '../motion/standstill';
import { SCALE_PARAMETERS } from '../motion/write-order';
import { toInteger } from '../numbers';
import { type Command, command } from '../protocol/command';
import { Op } from '../protocol/instructions';
import { AP, GP, RampMode } from '../protocol/parameter-numbers';
import { startsMotion } from '../protocol/traits';
import {
  type Addressed,
  addressParameter,
  commandFor,
  type ParameterKey,
  writesEeprom,
} from './address';
import { type Physical, physicalValue } from './physical';

/** `value` is raw and signed. */
export type Reading = { readonly parameter: Addressed; readonly value: number } & Partial<Physical>;

/** `eepromLock` is written as one number and read as another. */
const LOCK_READS = new Map([
  [1234, 1],
  [4321, 0],
]);

export async function getParameter(
  axis: Axis,
  key: ParameterKey,
  options: CommandOptions = {},
): Promise<Reading> {
  return readBack(axis, await resolve(axis, key), options);
}

/** Range and access are checked here, since firmware may cut a value silently. */
export async function setParameter(
  axis: Axis,
  key: ParameterKey,
  input: number,
  options: CommandOptions = {},
): Promise<Reading> {
  const value = toInteger(input, 'value');
  const counted = { ...options, stopCount: options.stopCount ?? axis.stopCount };
  const parameter = await resolve(axis, key);
  checkWrite(parameter, value);
  const write = commandFor('set', parameter, axis.config.motor, value);
  if (!options.allowHazardous) refuseHazard(write, axis.module.model);
  if (parameter.scope === 'axis') await writeAxisParameter(axis, parameter, value, counted);
  else if (mayWriteEeprom(parameter)) await writeIfDifferent(axis, parameter, write, options);
  else await axis.module.request(write, options);
  return reading(axis, parameter, value | 0);
}

/** From RAM to EEPROM. */
export async function storeParameter(
  axis: Axis,
  key: ParameterKey,
  options: CommandOptions = {},
): Promise<Reading> {
  const parameter = await resolveStorable(axis, key);
  const { settings, where } = axis.motor.drive;
  if (parameter.scope === 'axis' && settings.isLent(parameter.number)) {
    throw stillMoving(where, `storing ${parameter.name}, which the motion has changed,`);
  }
  if (!writesEeprom(parameter))
    await axis.module.request(commandFor('store', parameter, axis.config.motor), options);
  return readBack(axis, parameter, options);
}

/** From EEPROM to RAM. */
export async function restoreParameter(
  axis: Axis,
  key: ParameterKey,
  options: CommandOptions = {},
): Promise<Reading> {
  const counted = { ...options, stopCount: options.stopCount ?? axis.stopCount };
  const parameter = await resolveStorable(axis, key);
  const restore = commandFor('restore', parameter, axis.config.motor);
  if (rescales(parameter)) {
    await atStandstill(axis, `restoring ${parameter.name}`, () =>
      restoreScale(axis, restore, options),
    );
  } else if (!writesEeprom(parameter)) {
    await sendCommand(axis, restore, counted);
  }
  return readBack(axis, parameter, options);
}

/** Copies the actual position into a coordinate. */
export async function captureCoordinate(
  axis: Axis,
  key: ParameterKey,
  options: CommandOptions = {},
): Promise<Reading> {
  const parameter = await resolve(axis, { ...key, scope: 'coordinate' });
  if (parameter.scope !== 'coordinate') {
    throw new TmclError(
      'TMCL_INVALID_INPUT',
      `Only a coordinate can capture the position, not ${parameter.name}.`,
    );
  }
  await axis.module.request(command(Op.CCO, parameter.number, axis.config.motor), options);
  return readBack(axis, parameter, options);
}

export function readRaw(
  axis: Axis,
  parameter: Addressed,
  options: CommandOptions = {},
): Promise<number> {
  return axis.module.read(commandFor('get', parameter, axis.config.motor), options);
}

function checkWrite(parameter: Addressed, value: number): void {
  const problem = writeProblem(parameter, value);
  if (!problem) return;
  throw new TmclError(
    parameter.access === 'R' ? 'TMCL_INVALID_INPUT' : 'TMCL_OUT_OF_RANGE',
    `Parameter ${problem}.`,
  );
}

async function resolve(axis: Axis, key: ParameterKey): Promise<Addressed> {
  await readyIfPossible(axis);
  return addressParameter(axis.module.model, key);
}

async function resolveStorable(axis: Axis, key: ParameterKey): Promise<Addressed> {
  const parameter = await resolve(axis, key);
  if (parameter.access === 'RWE') return parameter;
  const advice =
    parameter.scope === 'axis' && parameter.access === 'RW'
      ? " Put it in the axis's further settings instead."
      : '';
  throw new TmclError(
    'TMCL_UNSUPPORTED',
    `The module cannot keep ${parameter.name} in its EEPROM.${advice}`,
  );
}

async function readBack(
  axis: Axis,
  parameter: Addressed,
  options: CommandOptions,
): Promise<Reading> {
  return reading(axis, parameter, await readRaw(axis, parameter, options));
}

function reading(axis: Axis, parameter: Addressed, value: number): Reading {
  return { parameter, value, ...physicalValue(axis, parameter, value) };
}

async function restoreScale(axis: Axis, restore: Command, options: CommandOptions): Promise<void> {
  const { module, config, motor } = axis;
  const send = (): Promise<unknown> => module.request(restore, options);
  if (restore.type === AP.microstepResolution) {
    return changeMicrostepResolution(motor.drive, config.fullSteps, send);
  }
  await send();
  // The chip works out its braking only when the acceleration is written.
  const acceleration = await motor.drive.settings.read(AP.maxAcceleration);
  await module.request(command(Op.SAP, AP.maxAcceleration, config.motor, acceleration));
}

function rescales({ scope, number }: Addressed): boolean {
  return scope === 'axis' && SCALE_PARAMETERS.includes(number);
}

/** With `coordinateStorage` on, a coordinate goes to EEPROM too. */
function mayWriteEeprom(parameter: Addressed): boolean {
  return writesEeprom(parameter) || parameter.scope === 'coordinate';
}

/** One at a time, or a write would be compared with what the one before it is about to replace. */
function writeIfDifferent(
  axis: Axis,
  parameter: Addressed,
  write: Command,
  options: CommandOptions,
): Promise<void> {
  const isLock = parameter.scope === 'global' && parameter.number === GP.eepromLock;
  const wanted = isLock ? LOCK_READS.get(write.value) : write.value;
  return axis.motor.drive.exclusively(async () => {
    if ((await readRaw(axis, parameter, options)) !== wanted)
      await axis.module.request(write, options);
  });
}

async function writeAxisParameter(
  axis: Axis,
  parameter: Addressed,
  value: number,
  options: CommandOptions,
): Promise<void> {
  const { drive } = axis.motor;
  const { number } = parameter;
  if (number === AP.actualPosition) {
    // A bare write would send the motor off to its old target.
    const result = await axis.reference({
      ...options,
      method: 'set',
      offset: axis.scale.toPosition(value),
    });
    if (result.outcome !== 'interrupted') return;
    throw new TmclError(
      'TMCL_CANCELLED',
      `${drive.where}: setting the position was ${result.reason}.`,
    );
  }
  if (rescales(parameter)) {
    return atStandstill(axis, `changing ${parameter.name}`, () =>
      number === AP.microstepResolution
        ? setMicrostepResolution(drive, value, axis.config.fullSteps)
        : drive.settings.set(number, value),
    );
  }
  const write = commandFor('set', parameter, axis.config.motor, value);
  if (startsMotion(write)) requireReference(axis);
  if (number === AP.targetPosition) axis.limits.target(value);
  if (runsPastLimit(axis, number, value)) {
    throw outOfRange(
      `${parameter.name} ${value} would turn the motor past the axis's soft limits. Use the rotate node, which ends at them.`,
    );
  }
  if (number === AP.targetVelocity && axis.config.maxVelocity !== undefined) {
    axis.speeds.precheck({ velocity: Math.abs(axis.scale.toVelocity(value)) || undefined });
  }
  await sendCommand(axis, write, options);
}

function runsPastLimit({ limits }: Axis, parameter: number, value: number): boolean {
  if (parameter === AP.rampMode) return value === RampMode.velocity && limits.areSet;
  return parameter === AP.targetVelocity && value !== 0 && limits.end(value) !== undefined;
}

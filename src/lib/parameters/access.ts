import type { Axis } from '../axis/axis';
import { type CommandOptions, sendMotion } from '../axis/send-command';
import { TmclError } from '../errors';
import { type CallOptions, requireReference } from '../jobs/axis-parts';
import { admitSetting, RAMP_PARAMETERS, requireStandstill, setScale } from '../jobs/configure';
import { setResolution } from '../jobs/microsteps';
import { SCALE_PARAMETERS } from '../jobs/write-order';
import { writeProblem } from '../models/parameter';
import { refuseHazard } from '../module/hazards';
import { type GiveBack, takeTicket } from '../module/sequencer';
import { stillMoving } from '../motor/faults';
import { type Command, command } from '../protocol/command';
import { Op } from '../protocol/instructions';
import { AP, GP, RampMode } from '../protocol/parameter-numbers';
import { startsMotion } from '../protocol/traits';
import { outOfRange } from '../units/limits';
import { readBoolean, toInteger } from '../values/read';
import {
  type Addressed,
  addressParameter,
  commandFor,
  type ParameterKey,
  writesEeprom,
} from './address';
import { type Physical, physicalValue } from './physical';
import { toRawValue } from './value';

/** `value` is raw and signed. */
export type Reading = { readonly parameter: Addressed; readonly value: number } & Partial<Physical>;

/** `eepromLock` is written as one number and read as another. */
const LOCK_READS = new Map([
  [1234, 1],
  [4321, 0],
]);

type Call = CommandOptions & { readonly ticket: number };

export function getParameter(
  axis: Axis,
  key: ParameterKey,
  options: CallOptions = {},
): Promise<Reading> {
  return axis.inOrder(options, () =>
    readBack(axis, addressParameter(axis.module.model, key), options),
  );
}

/** Range and access are checked here, since firmware may cut a value silently. */
export async function setParameter(
  axis: Axis,
  key: ParameterKey,
  input: unknown,
  options: CommandOptions = {},
): Promise<Reading> {
  // Only the module's model tells whether "on" is a value. What is none anywhere is refused now.
  if (readBoolean(input) === undefined) toInteger(input, 'value');
  return inTurn(axis, key, options, async (parameter, call, giveBack) => {
    const value = toRawValue(parameter, input, `value of ${parameter.name}`);
    checkWrite(parameter, value);
    const write = commandFor('set', parameter, axis.config.motor, value);
    if (!options.allowHazardous) refuseHazard(write, axis.module.model);
    if (parameter.scope === 'axis')
      await writeAxisParameter(axis, parameter, write, call, giveBack);
    else if (mayWriteEeprom(parameter)) await writeIfDifferent(axis, parameter, write, call);
    else await axis.module.request(write, call);
    return reading(axis, parameter, value | 0);
  });
}

/** From RAM to EEPROM. */
export function storeParameter(
  axis: Axis,
  key: ParameterKey,
  options: CallOptions = {},
): Promise<Reading> {
  return inTurn(axis, key, options, async (parameter) => {
    const { registers, where, number } = axis.motor;
    requireStorable(parameter);
    if (parameter.scope === 'axis' && registers.isLent(parameter.number))
      throw stillMoving(where, `storing ${parameter.name}, which the motion has changed,`);
    if (!writesEeprom(parameter))
      await axis.module.request(commandFor('store', parameter, number), options);
    return readBack(axis, parameter, options);
  });
}

/** From EEPROM to RAM. */
export function restoreParameter(
  axis: Axis,
  key: ParameterKey,
  options: CallOptions = {},
): Promise<Reading> {
  return inTurn(axis, key, options, async (parameter, call) => {
    const { motor, limits, config } = axis;
    requireStorable(parameter);
    const restore = commandFor('restore', parameter, motor.number);
    // What the EEPROM holds is not known beforehand, so it cannot be held to the axis's bounds.
    const isBounded = limits.areSet || config.maxVelocity !== undefined;
    const movesOrRamps = startsMotion(restore) || RAMP_PARAMETERS.includes(parameter.number);
    if (rescales(parameter) || (parameter.scope === 'axis' && isBounded && movesOrRamps))
      await requireStandstill(motor, `restoring ${parameter.name}`, call.ticket);
    if (rescales(parameter)) await restoreScale(axis, restore, call);
    else if (startsMotion(restore)) await sendMotion(axis, restore, call, true);
    else if (!writesEeprom(parameter)) await axis.module.request(restore, call);
    return readBack(axis, parameter, options);
  });
}

/** Copies the actual position into a coordinate. */
export function captureCoordinate(
  axis: Axis,
  key: ParameterKey,
  options: CallOptions = {},
): Promise<Reading> {
  return inTurn(axis, { ...key, scope: 'coordinate' }, options, async (parameter) => {
    if (parameter.scope !== 'coordinate')
      throw new TmclError(
        'TMCL_INVALID_INPUT',
        `Only a coordinate can capture the position, not ${parameter.name}.`,
      );
    await axis.module.request(command(Op.CCO, parameter.number, axis.config.motor), options);
    return readBack(axis, parameter, options);
  });
}

export function readRaw(
  axis: Axis,
  parameter: Addressed,
  options: CallOptions = {},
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

function inTurn(
  axis: Axis,
  key: ParameterKey,
  options: CommandOptions,
  work: (parameter: Addressed, call: Call, giveBack: GiveBack) => Promise<Reading>,
): Promise<Reading> {
  const call = { ...options, ticket: options.ticket ?? takeTicket() };
  return axis.inTurn(call, (giveBack) =>
    work(addressParameter(axis.module.model, key), call, giveBack),
  );
}

function requireStorable(parameter: Addressed): void {
  if (parameter.access === 'RWE') return;
  const advice =
    parameter.scope === 'axis' && parameter.access === 'RW'
      ? " Put it in the axis's further settings instead."
      : '';
  throw new TmclError(
    'TMCL_UNSUPPORTED',
    `The module cannot keep ${parameter.name} in its EEPROM.${advice}`,
  );
}

async function readBack(axis: Axis, parameter: Addressed, options: CallOptions): Promise<Reading> {
  return reading(axis, parameter, await readRaw(axis, parameter, options));
}

function reading(axis: Axis, parameter: Addressed, value: number): Reading {
  return { parameter, value, ...physicalValue(axis, parameter, value) };
}

async function restoreScale(axis: Axis, restore: Command, call: Call): Promise<void> {
  const { module, registers, number } = axis.motor;
  const before = registers.held(restore.type);
  await module.request(restore, call);
  const restored = await registers.read(restore.type);
  if (restore.type === AP.microstepResolution) return setResolution(axis, restored, before);
  // The chip works out its braking only when the acceleration is written.
  const acceleration = await registers.read(AP.maxAcceleration);
  await module.request(command(Op.SAP, AP.maxAcceleration, number, acceleration));
}

function rescales({ scope, number }: Addressed): boolean {
  return scope === 'axis' && SCALE_PARAMETERS.includes(number);
}

/** With `coordinateStorage` on, a coordinate goes to EEPROM too. */
function mayWriteEeprom(parameter: Addressed): boolean {
  return writesEeprom(parameter) || parameter.scope === 'coordinate';
}

async function writeIfDifferent(
  axis: Axis,
  parameter: Addressed,
  write: Command,
  call: Call,
): Promise<void> {
  const isLock = parameter.scope === 'global' && parameter.number === GP.eepromLock;
  const wanted = isLock ? LOCK_READS.get(write.value) : write.value;
  if ((await readRaw(axis, parameter, call)) === wanted) return;
  if (parameter.scope === 'global' && parameter.number === GP.reverseShaft)
    await requireStandstill(axis.motor, `changing ${parameter.name}`, call.ticket);
  await axis.module.request(write, call);
}

async function writeAxisParameter(
  axis: Axis,
  parameter: Addressed,
  write: Command,
  call: Call,
  giveBack: GiveBack,
): Promise<void> {
  const { motor, scale } = axis;
  const { type: number, value } = write;
  if (number === AP.actualPosition) {
    // A bare write would send the motor off to its old target.
    const setting = axis.reference({ ...call, method: 'set', offset: scale.toPosition(value) });
    giveBack();
    const result = await setting;
    if (result.outcome !== 'interrupted') return;
    throw new TmclError(
      'TMCL_CANCELLED',
      `${motor.where}: setting the position was ${result.reason}.`,
    );
  }
  if (rescales(parameter)) {
    await requireStandstill(motor, `changing ${parameter.name}`, call.ticket);
    await setScale(axis, number, value);
  } else if (startsMotion(write)) {
    await checkMotion(axis, parameter, value);
    await sendMotion(axis, write, call, true);
  } else if (await admitSetting(axis, number, value)) {
    await axis.module.request(write, call);
  }
}

/** A write that can set the motor going is held to what a move or a rotation is held to. */
async function checkMotion(axis: Axis, { name, number }: Addressed, value: number): Promise<void> {
  const { limits, motor, speeds, scale, config } = axis;
  requireReference(axis);
  const isSpeed = number === AP.targetVelocity || number === AP.actualVelocity;
  const isEndless =
    number === AP.rampMode
      ? value === RampMode.velocity && limits.areSet
      : isSpeed && value !== 0 && limits.end(value) !== undefined;
  if (isEndless)
    throw outOfRange(
      `${name} ${value} would turn the motor past the axis's soft limits. Use the rotate node, which ends at them.`,
    );
  if (isSpeed && config.maxVelocity !== undefined)
    speeds.precheck({
      velocity:
        Math.abs(value) * scale.speedStep(motor.registers.base(AP.pulseDivisor)) || undefined,
    });
  if (isSpeed || !limits.areSet) return;
  // Position mode takes up the target that the module still holds.
  const target = number === AP.rampMode ? await motor.registers.read(AP.targetPosition) : value;
  limits.target(target, limits.isWithin(target) ? undefined : await motor.readPosition());
}

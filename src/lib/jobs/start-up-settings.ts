import { TmclError } from '../errors';
import { parameterHint } from '../language/parameter-hint';
import { orNameTheModel } from '../models/model';
import { findParameter, writeProblem } from '../models/parameter';
import { ampsRange, currentSetting } from '../models/units';
import type { Module } from '../module/module';
import { encoderCounter } from '../motor/encoder';
import { command, isInt32 } from '../protocol/command';
import { Op } from '../protocol/instructions';
import { AP } from '../protocol/parameter-numbers';
import { startsMotion } from '../protocol/traits';
import type { RawSetting } from '../units/axis-options';
import { choosesDivisors, chosenMicrosteps } from '../units/divisors';
import { short } from '../units/limits';
import { quote } from '../values/quote';
import type { AxisParts } from './axis-parts';
import { inWriteOrder } from './write-order';

export interface Write {
  readonly number: number;
  readonly value: number;
}

/** What an axis's settings come to on its module, all checked before the first is written. */
export function startUpWrites(axis: AxisParts): Write[] {
  const { config, motor } = axis;
  const { model, where } = motor.module;
  if (config.model && config.model !== model)
    throw invalid(
      `${where} is a ${model.name}, but its axis names a ${config.model.name}. Choose auto.`,
    );
  const isNamed = config.encoder === 'builtIn' || config.encoder === 'external';
  if (isNamed && encoderCounter(motor.module, config.encoder) === undefined) {
    const text = `${where}: no ${config.encoder} encoder is known for this ${model.name}. Set the axis's encoder to auto or off${orNameTheModel(model)}`;
    throw new TmclError('TMCL_UNSUPPORTED', text);
  }
  const named = namedSettings(axis);
  return inWriteOrder([...named, ...config.settings.map((it) => resolve(axis, it, named))]);
}

export function invalid(text: string): TmclError {
  return new TmclError('TMCL_INVALID_CONFIG', text);
}

function namedSettings({ config, motor }: AxisParts): Write[] {
  const { module } = motor;
  const writes: Write[] = [];
  const microsteps = chosenMicrosteps(config, module.model);
  if (microsteps !== undefined) {
    if (!module.has('microstepResolution'))
      throw unsupported(module, 'microstep code', 'microsteps');
    writes.push({ number: AP.microstepResolution, value: Math.log2(microsteps) });
  }
  for (const name of ['runCurrent', 'standbyCurrent'] as const) {
    const amps = config[name];
    if (amps === undefined) continue;
    const { fullScale } = module.model;
    if (!fullScale) throw unsupported(module, 'full current', name);
    const { min, max } = ampsRange(fullScale);
    if (amps < min || amps > max) {
      const range = `${Math.ceil(min * 1000) / 1000} to ${short(fullScale.nominalAmps)} A`;
      throw invalid(
        `The axis's ${name} must be ${range} on a ${module.model.name}, not ${amps} A.`,
      );
    }
    writes.push({ number: AP[name], value: currentSetting(amps, fullScale) });
  }
  return writes;
}

function resolve(
  { motor, config }: AxisParts,
  { parameter: given, value }: RawSetting,
  named: Write[],
): Write {
  const { model } = motor.module;
  const text = String(given).trim();
  const key = /^\d+$/.test(text) ? Number(text) : text;
  const parameter = findParameter(model.axisParameters, key);
  const number = parameter?.number ?? key;
  const refuse = (problem: string): TmclError =>
    invalid(`In the axis's further settings, ${problem}.`);
  if (typeof number !== 'number' || number > 255) {
    throw invalid(
      `In the axis's further settings, ${quote(key)} is no axis parameter of this ${model.name}${parameterHint(text, model.axisParameters)}`,
    );
  }
  const name = parameter?.name ?? `parameter ${number}`;
  const problem = parameter && writeProblem(parameter, value);
  if (problem) throw refuse(problem);
  if (!isInt32(value)) throw refuse(`${name} needs a 32-bit whole number, not ${value}`);
  if (parameter?.state || startsMotion(command(Op.SAP, number))) {
    throw refuse(`${name} is no setting: writing it at start-up could move the motor`);
  }
  if (parameter?.hazard) throw refuse(`${name} is too dangerous to write unattended`);
  if (named.some((write) => write.number === number)) {
    throw refuse(`${name} contradicts the axis's own setting for it. Remove one of them`);
  }
  if (choosesDivisors(config, model) && (number === AP.pulseDivisor || number === AP.rampDivisor)) {
    throw refuse(`${name} contradicts maxVelocity, which chooses the divisors. Remove one of them`);
  }
  return { number, value };
}

function unsupported({ model, where }: Module, what: string, setting: string): TmclError {
  return new TmclError(
    'TMCL_UNSUPPORTED',
    `${where}: the ${what} of this ${model.name} is not known. Leave ${setting} blank and give a raw value in the further settings${orNameTheModel(model)}`,
  );
}

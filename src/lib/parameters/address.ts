import { TmclError } from '../errors';
import { parameterHint } from '../language/parameter-hint';
import { LAST_STORABLE_VARIABLE, type Model } from '../models/model';
import type { Parameter } from '../models/parameter';
import { type Command, command, INT32_MAX, INT32_MIN } from '../protocol/command';
import { Op } from '../protocol/instructions';
import { Bank, COORDINATE_EEPROM, LAST_COORDINATE } from '../protocol/parameter-numbers';
import { quote } from '../values/quote';
import { isBlank, toInteger } from '../values/read';

export const SCOPES = ['axis', 'global', 'variable', 'coordinate'] as const;
export type Scope = (typeof SCOPES)[number];

/** A name is enough by itself. A number needs its scope, and a global one its bank. */
export interface ParameterKey {
  readonly parameter: string | number;
  /** (`axis`) */
  readonly scope?: Scope;
  /** (0) */
  readonly bank?: number;
}

/** A parameter with its scope. One that the model's table lacks is let through with any value. */
export interface Addressed extends Parameter {
  readonly scope: Scope;
}

const ANY_VALUE = { min: INT32_MIN, max: INT32_MAX } as const;
const NUMBERED = /^(variable|coordinate)\s*(\d+)$/i;
const LAST_NUMBER = 255;
/** Every write to these numbers in bank 0 goes to EEPROM. */
const STORED_SETTINGS = { first: 64, last: 127 };
/** Each model's parameters by lower-case name, since every message looks one up. */
const NAMED = new WeakMap<Model, ReadonlyMap<string, Addressed>>();
const OPCODES = {
  axis: { get: Op.GAP, set: Op.SAP, store: Op.STAP, restore: Op.RSAP },
  global: { get: Op.GGP, set: Op.SGP, store: Op.STGP, restore: Op.RSGP },
  variable: { get: Op.GGP, set: Op.SGP, store: Op.STGP, restore: Op.RSGP },
  coordinate: { get: Op.GCO, set: Op.SCO, store: Op.SCO, restore: Op.GCO },
};

export function addressParameter(
  model: Model,
  { parameter, scope = 'axis', bank = 0 }: ParameterKey,
): Addressed {
  if (isBlank(parameter) || (typeof parameter !== 'string' && typeof parameter !== 'number')) {
    throw new TmclError(
      'TMCL_INVALID_INPUT',
      `A parameter's name or number is needed, not ${quote(parameter)}.`,
    );
  }
  const name = String(parameter).trim();
  if (/^[a-z]/i.test(name)) return byName(model, name);
  const number = toInteger(parameter, 'parameter number');
  if (scope === 'coordinate') return coordinate(number);
  checkNumber(number, LAST_NUMBER, 'Parameters');
  checkNumber(bank, LAST_NUMBER, 'Banks');
  if (scope === 'variable' || (scope === 'global' && bank === Bank.variables)) {
    return variable(number);
  }
  const [table, inBank] =
    scope === 'axis' ? [model.axisParameters, undefined] : [model.globalParameters, bank];
  const listed = table.find((it) => it.number === number && it.bank === inBank);
  return { scope, ...(listed ?? unlisted(number, inBank)) };
}

export function commandFor(
  action: 'get' | 'set' | 'store' | 'restore',
  parameter: Addressed,
  motor: number,
  value = 0,
): Command {
  const copiesCoordinate =
    parameter.scope === 'coordinate' && (action === 'store' || action === 'restore');
  // An unsigned parameter above 2^31 travels as a negative number.
  return command(
    OPCODES[parameter.scope][action],
    parameter.number,
    copiesCoordinate ? COORDINATE_EEPROM : (parameter.bank ?? motor),
    value | 0,
  );
}

/** The same for a parameter under any of its names. */
export function placeKey({ scope, bank, number }: Addressed): string {
  return [scope, bank, number].join();
}

export function writesEeprom({ scope, bank, access }: Addressed): boolean {
  return scope === 'global' && bank === Bank.settings && access === 'RWE';
}

export function variable(number: number): Addressed {
  checkNumber(number, LAST_NUMBER, 'User variables');
  const access = number <= LAST_STORABLE_VARIABLE ? 'RWE' : 'RW';
  return {
    ...ANY_VALUE,
    scope: 'variable',
    name: `variable${number}`,
    number,
    bank: Bank.variables,
    group: 'variables',
    access,
  };
}

export function coordinate(number: number): Addressed {
  checkNumber(number, LAST_COORDINATE, 'Coordinates');
  const access = number === 0 ? 'RW' : 'RWE';
  return {
    ...ANY_VALUE,
    scope: 'coordinate',
    name: `coordinate${number}`,
    number,
    bank: undefined,
    group: 'coordinates',
    access,
    quantity: 'position',
  };
}

function byName(model: Model, name: string): Addressed {
  const named = namedIn(model);
  const found = named.get(name.toLowerCase());
  if (found) return found;
  const [, kind, number] = NUMBERED.exec(name) ?? [];
  if (kind) return (kind.toLowerCase() === 'variable' ? variable : coordinate)(Number(number));
  if (named.size === 0) {
    const text = `The parameter names of this ${model.name} are not known. Give a number in place of ${quote(name)}.`;
    throw new TmclError('TMCL_UNSUPPORTED', text);
  }
  const hint = parameterHint(name, [...named.values()]);
  throw new TmclError(
    'TMCL_INVALID_INPUT',
    `A ${model.name} has no parameter named ${quote(name)}${hint}`,
  );
}

function namedIn(model: Model): ReadonlyMap<string, Addressed> {
  let named = NAMED.get(model);
  if (!named) {
    named = new Map(
      [...model.axisParameters, ...model.globalParameters].map((it) => [
        it.name.toLowerCase(),
        { scope: it.bank === undefined ? 'axis' : 'global', ...it },
      ]),
    );
    NAMED.set(model, named);
  }
  return named;
}

function unlisted(number: number, bank: number | undefined): Parameter {
  const isStoredSetting = number >= STORED_SETTINGS.first && number <= STORED_SETTINGS.last;
  const access = bank === Bank.settings && !isStoredSetting ? 'RW' : 'RWE';
  return { ...ANY_VALUE, name: String(number), number, bank, group: 'module', access };
}

function checkNumber(number: number, last: number, what: string): void {
  if (Number.isInteger(number) && number >= 0 && number <= last) return;
  throw new TmclError('TMCL_OUT_OF_RANGE', `${what} are numbered 0 to ${last}, not ${number}.`);
}

import { TmclError } from '../../errors';
import { quote } from '../../values/quote';
import { toBoolean, toInteger, toNumber } from '../../values/read';
import { isRecord } from '../../values/structure';
import { DRIVER_FAULTS } from '../chips/driver';
import type { Pins } from '../hardware';
import type { SwitchName } from './stage';

/** A checked change to the simulated machine. */
export interface Controls {
  readonly pins: Partial<Pins>;
  readonly stage: { load?: number; blocked?: boolean; driverFault?: number };
  /** Undefined gives a switch back to the stage. */
  readonly forced: Partial<Record<SwitchName, boolean | undefined>>;
  /** By hand, in turns. */
  turn?: number;
  power?: boolean | 'cycle';
}

/** The digital inputs as they are, since a control may name only some of them. */
interface Inputs {
  readonly count: number;
  readonly bits: number;
}

type Reader = (value: unknown, name: string, into: Controls, inputs: Inputs) => unknown;

const MOST_TURNS = 1000;

const readSwitch =
  (which: SwitchName): Reader =>
  (value, name, { forced }) =>
    (forced[which] = value === null || word(value) === 'auto' ? undefined : level(value, name));

const READERS = new Map<string, Reader>([
  ['inputs', (value, _, { pins }, inputs) => (pins.inputs = inputBits(value, inputs))],
  ['analog', (value, name, { pins }) => (pins.analog = whole(analog(value), name, 0, 4095))],
  ['supply', (value, name, { pins }) => (pins.supplyVolts = number(value, name, 0, 60))],
  [
    'temperature',
    (value, name, { pins }) => (pins.temperatureCelsius = whole(value, name, -40, 150)),
  ],
  ['load', (value, name, { stage }) => (stage.load = number(value, name, 0, 1))],
  ['blocked', (value, name, { stage }) => (stage.blocked = level(value, name))],
  ['driverFault', (value, _, { stage }) => (stage.driverFault = faultBits(value))],
  ['leftSwitch', readSwitch('left')],
  ['rightSwitch', readSwitch('right')],
  ['homeSwitch', readSwitch('home')],
  ['turn', (value, name, into) => (into.turn = number(value, name, -MOST_TURNS, MOST_TURNS))],
  [
    'power',
    (value, name, into) => (into.power = word(value) === 'cycle' ? 'cycle' : level(value, name)),
  ],
]);

/** Checks all of what a user sent, so that a bad part changes nothing. */
export function parseControls(input: unknown, inputs: Inputs): Controls {
  const names = [...READERS.keys()].join(', ');
  if (!isRecord(input)) throw invalid('The simulator', `an object with any of ${names}`, input);
  const controls: Controls = { pins: {}, stage: {}, forced: {} };
  for (const [name, value] of Object.entries(input)) {
    const read = READERS.get(name);
    if (!read) throw invalid('The simulator', `the controls ${names}`, name);
    if (value !== undefined) read(value, name, controls, inputs);
  }
  return controls;
}

function inputBits(value: unknown, { count, bits }: Inputs): number {
  if (!Array.isArray(value) && !isRecord(value)) return whole(value, 'inputs', 0, 2 ** count - 1);
  let result = bits;
  for (const [key, state] of Object.entries(value)) {
    const digits = /^(?:in)?(\d+)$/i.exec(key)?.[1];
    if (digits === undefined) throw invalid('inputs', `the names IN0 to IN${count - 1}`, key);
    const bit = 1 << whole(digits, 'IN<number>', 0, count - 1);
    result = level(state, `IN${digits}`) ? result | bit : result & ~bit;
  }
  return result;
}

/** Takes `{AIN0: n}` and `[n]` for `n`. */
function analog(value: unknown): unknown {
  if (!Array.isArray(value) && !isRecord(value)) return value;
  const [first, ...others] = Object.entries<unknown>(value as Record<string, unknown>);
  return first && others.length === 0 && /^(ain)?0$/i.test(first[0]) ? first[1] : value;
}

/** Takes a fault's name, a list of names, status bits, or a level: on is overtemperature. */
function faultBits(value: unknown): number {
  if (Array.isArray(value)) return value.reduce<number>((bits, each) => bits | oneFault(each), 0);
  return oneFault(value);
}

function oneFault(value: unknown): number {
  const named = Object.entries(DRIVER_FAULTS).find(([name]) => word(name) === word(value));
  if (named) return named[1];
  if (value === null || word(value) === 'none') return 0;
  if (typeof value === 'number' && value > 0 && value < 128 && value % 2 === 0) return value;
  try {
    return level(value, 'driverFault') ? DRIVER_FAULTS.overtemperature : 0;
  } catch {
    throw invalid('driverFault', `${Object.keys(DRIVER_FAULTS).join(', ')} or false`, value);
  }
}

function level(value: unknown, name: string): boolean {
  return toBoolean(value, `value of ${name}`);
}

function number(value: unknown, name: string, min: number, max: number): number {
  const parsed = toNumber(value, `value of ${name}`);
  if (parsed >= min && parsed <= max) return parsed;
  throw new TmclError('TMCL_OUT_OF_RANGE', `${name} takes ${min} to ${max}, not ${parsed}.`);
}

function whole(value: unknown, name: string, min: number, max: number): number {
  return number(toInteger(value, `value of ${name}`), name, min, max);
}

function word(value: unknown): unknown {
  return typeof value === 'string' ? value.trim().toLowerCase() : value;
}

function invalid(name: string, wanted: string, value: unknown): TmclError {
  return new TmclError('TMCL_INVALID_INPUT', `${name} takes ${wanted}, not ${quote(value)}.`);
}

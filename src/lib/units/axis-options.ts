import { TmclError } from '../errors';
import { findModel, MODELS } from '../models/catalogue';
import { LAST_STORABLE_VARIABLE, type Model } from '../models/model';
import { ENCODER_CHOICES, type EncoderChoice } from '../motor/basics';
import { DEFAULT_ADDRESS, DEFAULT_HOST_ADDRESS, LAST_CAN_ID } from '../protocol/frames';
import { quote } from '../values/quote';
import { readsAsNumber } from '../values/read';

export const UNITS = ['microsteps', 'rev', 'deg', 'mm', 'custom'] as const;
export const SPEED_UNITS = ['perSecond', 'perMinute', 'rpm', 'internal'] as const;
export const MICROSTEPS = [1, 2, 4, 8, 16, 32, 64, 128, 256];
const TRAVEL_PER_REV = {
  microsteps: undefined,
  rev: 1,
  deg: 360,
  mm: undefined,
  custom: undefined,
};
const SHORTEST_HEARTBEAT_MS = 100;
const DEFAULT_MIN_SUPPLY_VOLTS = 6;
const LONGEST_UNIT_NAME = 20;
const LONGEST_NAME = 100;
const MOST_POSITIONS = 1000;
const MOST_CORRECTIONS = 100;

export interface RawSetting {
  /** An axis parameter's name or number. */
  readonly parameter: string | number;
  readonly value: number;
}

export interface NamedPosition {
  /** Matches in any letter case, and may not read as a number. */
  readonly name: string;
  readonly position: number;
}

/** Whatever has no default here leaves the module as it is. */
export interface AxisOptions {
  /** For messages. */
  readonly name?: string;
  /** Serial address or CAN id (1). */
  readonly address?: number;
  /** (0) */
  readonly motor?: number;
  /** CAN reply id (2). */
  readonly replyId?: number;
  /** `auto`, or a name such as `TMCM-1140` (`auto`). */
  readonly model?: string;
  /** Of positions (`microsteps`). */
  readonly unit?: (typeof UNITS)[number];
  /** The label of the unit `custom`, such as `ml` (`units`). */
  readonly unitName?: string;
  /** For one motor turn (200). */
  readonly fullSteps?: number;
  /** Units for one motor turn (1 rev, 360 deg; needed for mm and custom). */
  readonly travelPerRev?: number;
  readonly invert?: boolean;
  /** Of velocities (`perSecond`). Accelerations are in this unit per second, or internal. */
  readonly speedUnit?: (typeof SPEED_UNITS)[number];
  readonly velocity?: number;
  readonly acceleration?: number;
  /** Faster requests are refused, and the divisors are chosen to reach it. */
  readonly maxVelocity?: number;
  /** `auto` is the finest that reaches `maxVelocity` and `acceleration`. */
  readonly microsteps?: number | 'auto';
  /** Amperes RMS, rounded down. */
  readonly runCurrent?: number;
  readonly standbyCurrent?: number;
  /** Written to RAM at connect and after each restart of the module. */
  readonly settings?: readonly RawSetting[];
  readonly minPosition?: number;
  readonly maxPosition?: number;
  /** Makes the axis rotary: its positions lie from 0 up to this. */
  readonly period?: number;
  readonly positions?: readonly NamedPosition[];
  /** Every move ends travelling in the direction of its sign (0). */
  readonly backlash?: number;
  readonly requireReference?: boolean;
  /** A user variable in RAM that keeps "referenced" over a restart of this process. */
  readonly referenceVariable?: number;
  /** Which encoder is held against the step counter after each motion (`auto`). */
  readonly encoder?: EncoderChoice;
  /** The largest miss that is no fault (two full steps). */
  readonly tolerance?: number;
  /** Tries to make up a miss before the move fails (0). */
  readonly corrections?: number;
  /** Volts below which the motor cannot be trusted to follow (6). 0 turns the check off. */
  readonly minSupply?: number;
  /** Stop motion that this axis started when its owner or the axis closes (true). */
  readonly stopOnClose?: boolean;
  /** The module stops by itself after this much silence; 0 turns that off. Kept in EEPROM. */
  readonly heartbeatMs?: number;
}

type Defaulted =
  | 'address'
  | 'motor'
  | 'replyId'
  | 'unit'
  | 'fullSteps'
  | 'speedUnit'
  | 'settings'
  | 'positions'
  | 'backlash'
  | 'encoder'
  | 'corrections'
  | 'minSupply';
export type AxisConfig = Omit<AxisOptions, 'model'> &
  Required<Pick<AxisOptions, Defaulted>> & { readonly model: Model | undefined };

/** Fills in the defaults, and refuses all that is wrong whatever the module turns out to be. */
export function checkAxisOptions(options: AxisOptions): AxisConfig {
  const { unit = 'microsteps', speedUnit = 'perSecond', model = 'auto' } = options;
  const config: AxisConfig = {
    ...options,
    unit,
    speedUnit,
    address: options.address ?? DEFAULT_ADDRESS,
    motor: options.motor ?? 0,
    replyId: options.replyId ?? DEFAULT_HOST_ADDRESS,
    fullSteps: options.fullSteps ?? 200,
    travelPerRev:
      unit === 'microsteps' ? undefined : (options.travelPerRev ?? TRAVEL_PER_REV[unit]),
    settings: options.settings ?? [],
    positions: options.positions ?? [],
    backlash: options.backlash ?? 0,
    encoder: options.encoder ?? 'auto',
    corrections: options.corrections ?? 0,
    minSupply: options.minSupply ?? DEFAULT_MIN_SUPPLY_VOLTS,
    model: findModel(model),
  };
  const check = (
    name: keyof AxisOptions,
    holds: (value: number) => boolean,
    expected: string,
  ): void => {
    const value = config[name];
    if (
      value === undefined ||
      (typeof value === 'number' && Number.isFinite(value) && holds(value))
    )
      return;
    throw invalid(name.replace(/Ms$/, ''), expected, value);
  };
  const whole = (name: keyof AxisOptions, min: number, max: number): void =>
    check(
      name,
      (n) => Number.isInteger(n) && n >= min && n <= max,
      `a whole number from ${min} to ${max}`,
    );

  if (!UNITS.includes(unit)) throw invalid('unit', `one of ${UNITS.join(', ')}`, unit);
  if (!SPEED_UNITS.includes(speedUnit))
    throw invalid('speedUnit', `one of ${SPEED_UNITS.join(', ')}`, speedUnit);
  if (!config.model && model !== 'auto') {
    throw invalid('model', `auto or one of ${MODELS.map(({ name }) => name).join(', ')}`, model);
  }
  if (!ENCODER_CHOICES.includes(config.encoder))
    throw invalid('encoder', `one of ${ENCODER_CHOICES.join(', ')}`, config.encoder);
  if (
    unit === 'custom' &&
    options.unitName !== undefined &&
    !isText(options.unitName, LONGEST_UNIT_NAME)
  )
    throw invalid('unitName', `text of up to ${LONGEST_UNIT_NAME} characters`, options.unitName);
  if (unit !== 'microsteps' && config.travelPerRev === undefined) {
    const amount = unit === 'mm' ? 'millimetres' : unitNames(config).position;
    throw invalid('travelPerRev', `the ${amount} of one motor turn`, undefined);
  }
  whole('address', 0, LAST_CAN_ID);
  whole('replyId', 0, LAST_CAN_ID);
  whole('motor', 0, 254);
  whole('fullSteps', 1, 65_535);
  for (const name of [
    'travelPerRev',
    'velocity',
    'acceleration',
    'maxVelocity',
    'period',
    'tolerance',
  ] as const) {
    check(name, (n) => n > 0, 'above 0');
  }
  if (config.microsteps !== 'auto')
    check('microsteps', (n) => MICROSTEPS.includes(n), `one of ${MICROSTEPS.join(', ')} or auto`);
  whole('corrections', 0, MOST_CORRECTIONS);
  whole('referenceVariable', LAST_STORABLE_VARIABLE + 1, 255);
  check('minSupply', (n) => n >= 0, '0 or more');
  check(
    'period',
    () => (config.minPosition ?? config.maxPosition) === undefined,
    'blank on an axis with soft limits',
  );
  check('backlash', () => true, 'a number');
  check('backlash', (n) => Math.abs(n) < (config.period ?? Infinity), 'shorter than the period');
  check('runCurrent', (n) => n > 0, 'above 0');
  check('standbyCurrent', (n) => n > 0, 'above 0 (freewheelingDelay switches the coils off)');
  check('velocity', (n) => n <= (config.maxVelocity ?? Infinity), 'at most maxVelocity');
  check('minPosition', () => true, 'a number');
  check('maxPosition', (n) => n > (config.minPosition ?? -Infinity), 'a number above minPosition');
  check(
    'heartbeatMs',
    (n) => n === 0 || (Number.isInteger(n) && n >= SHORTEST_HEARTBEAT_MS && n <= 65_535),
    `0, or a whole number from ${SHORTEST_HEARTBEAT_MS} to 65535`,
  );
  checkPositions(config);
  return config;
}

/** As results and error texts give them. */
export function unitNames({
  unit,
  unitName,
  speedUnit,
}: Pick<AxisConfig, 'unit' | 'unitName' | 'speedUnit'>): Record<
  'position' | 'velocity' | 'acceleration',
  string
> {
  const position = unit === 'custom' ? (unitName?.trim() ?? 'units') : unit;
  const [velocity, acceleration] = (
    {
      perSecond: [`${position}/s`, `${position}/s²`],
      perMinute: [`${position}/min`, `${position}/min/s`],
      rpm: ['rpm', 'rpm/s'],
      internal: ['internal', 'internal'],
    } as const
  )[speedUnit];
  return { position, velocity, acceleration };
}

function checkPositions(config: AxisConfig): void {
  const { period, minPosition = period ? 0 : -Infinity, maxPosition = Infinity } = config;
  const positions: unknown = config.positions;
  if (!Array.isArray(positions) || positions.length > MOST_POSITIONS)
    throw invalid(
      'positions',
      `a list of up to ${MOST_POSITIONS} names, each with a position`,
      positions,
    );
  const seen = new Set<string>();
  for (const entry of positions) {
    const { name, position } = Object(entry) as Partial<Record<keyof NamedPosition, unknown>>;
    const refuse = (problem: string): TmclError =>
      new TmclError(
        'TMCL_INVALID_CONFIG',
        `In the axis's named positions, ${quote(name)} ${problem}.`,
      );
    if (!isText(name, LONGEST_NAME)) throw refuse(`is no name of up to ${LONGEST_NAME} characters`);
    if (readsAsNumber(name, { unit: unitNames(config).position }))
      throw refuse('reads as a number, so a move could not tell it from a position');
    if (seen.has(nameKey(name))) throw refuse('stands twice, since names match in any letter case');
    seen.add(nameKey(name));
    if (typeof position !== 'number' || !Number.isFinite(position))
      throw refuse(`needs a number as its position, not ${quote(position)}`);
    if (position < minPosition || position > maxPosition || position >= (period ?? Infinity))
      throw refuse(
        `is at ${position}, outside the axis's ${period ? `period of ${period}` : 'soft limits'}`,
      );
  }
}

export function nameKey(name: string): string {
  return name.trim().normalize().toLowerCase();
}

function isText(value: unknown, longest: number): value is string {
  return (
    typeof value === 'string' &&
    value.trim() !== '' &&
    value.length <= longest &&
    !/\p{Cc}/u.test(value)
  );
}

function invalid(name: string, expected: string, value: unknown): TmclError {
  const text = `The axis setting ${name} must be ${expected}, but is ${quote(value)}.`;
  return new TmclError('TMCL_INVALID_CONFIG', text);
}

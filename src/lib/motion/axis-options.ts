import { TmclError } from '../errors';
import { findModel, MODELS } from '../models/catalogue';
import type { Model } from '../models/model';
import { quote } from '../numbers';
import { DEFAULT_ADDRESS, DEFAULT_HOST_ADDRESS } from '../protocol/frames';

export const UNITS = ['microsteps', 'rev', 'deg', 'mm'] as const;
export const SPEED_UNITS = ['perSecond', 'rpm', 'internal'] as const;
const MICROSTEPS = [1, 2, 4, 8, 16, 32, 64, 128, 256];
const TRAVEL_PER_REV = { microsteps: undefined, rev: 1, deg: 360, mm: undefined };
const LAST_CAN_ID = 0x7ff;
const SHORTEST_HEARTBEAT_MS = 100;

export interface RawSetting {
  /** An axis parameter's name or number. */
  readonly parameter: string | number;
  readonly value: number;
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
  /** For one motor turn (200). */
  readonly fullSteps?: number;
  /** Units for one motor turn (1 rev, 360 deg; needed for mm). */
  readonly travelPerRev?: number;
  readonly invert?: boolean;
  /** Of velocities (`perSecond`). Accelerations are in this unit per second, or internal. */
  readonly speedUnit?: (typeof SPEED_UNITS)[number];
  readonly velocity?: number;
  readonly acceleration?: number;
  /** Faster requests are refused, and the divisors are chosen to reach it. */
  readonly maxVelocity?: number;
  readonly microsteps?: number;
  /** Amperes RMS, rounded down. */
  readonly runCurrent?: number;
  readonly standbyCurrent?: number;
  /** Written to RAM at connect and after each restart of the module. */
  readonly settings?: readonly RawSetting[];
  readonly minPosition?: number;
  readonly maxPosition?: number;
  readonly requireReference?: boolean;
  /** Stop motion that this axis started when its owner or the axis closes (true). */
  readonly stopOnClose?: boolean;
  /** The module stops by itself after this much silence; 0 turns that off. Kept in EEPROM. */
  readonly heartbeatMs?: number;
}

type Defaulted = 'address' | 'motor' | 'replyId' | 'unit' | 'fullSteps' | 'speedUnit' | 'settings';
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
  if (unit === 'mm' && config.travelPerRev === undefined) {
    throw invalid('travelPerRev', 'the millimetres of one motor turn', undefined);
  }
  whole('address', 0, LAST_CAN_ID);
  whole('replyId', 0, LAST_CAN_ID);
  whole('motor', 0, 254);
  whole('fullSteps', 1, 65_535);
  for (const name of ['travelPerRev', 'velocity', 'acceleration', 'maxVelocity'] as const) {
    check(name, (n) => n > 0, 'above 0');
  }
  check('microsteps', (n) => MICROSTEPS.includes(n), `one of ${MICROSTEPS.join(', ')}`);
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
  return config;
}

function invalid(name: string, expected: string, value: unknown): TmclError {
  const text = `The axis setting ${name} must be ${expected}, but is ${quote(value)}.`;
  return new TmclError('TMCL_INVALID_CONFIG', text);
}

import { AP, GP } from '../protocol/parameter-numbers';
import { type Parameter, parameterTable } from './parameter';
import { AXIS_PARAMETERS, GLOBAL_PARAMETERS } from './tmcm-1140-parameters';

/** Axis parameter numbers that only the modules that count in pps have. */
export const PPS_AP = {
  lowSpeedAcceleration: 15,
  lowSpeedThreshold: 16,
  lowSpeedDeceleration: 18,
  rightSwitchPolarity: 24,
  leftSwitchPolarity: 25,
  softStopEnable: 26,
  relativeToActual: 127,
  currentScaler: 178,
  externalEncoderResolution: 217,
  reverseDirection: 251,
} as const;

const ENCODER = [AP.encoderPosition, AP.encoderPrescaler, AP.maxEncoderDeviation];
export const SECOND_ENCODER = [
  AP.externalEncoderPosition,
  AP.externalEncoderPrescaler,
  AP.maxExternalEncoderDeviation,
];
export const CAN_SETTINGS = [
  GP.canBitRate,
  GP.canReplyId,
  GP.canId,
  GP.canHeartbeat,
  GP.canSecondaryId,
];
export const SERIAL_SETTINGS = [
  GP.serialBaudRate,
  GP.serialAddress,
  GP.asciiMode,
  GP.serialHeartbeat,
  GP.telegramPause,
  GP.serialHostAddress,
  GP.serialSecondaryAddress,
];

export function without(table: readonly Parameter[], ...numbers: number[]): readonly Parameter[] {
  return table.filter(({ number }) => !numbers.includes(number));
}

export function withChange(
  table: readonly Parameter[],
  change: Partial<Parameter>,
  ...numbers: number[]
): readonly Parameter[] {
  return table.map((row) => (numbers.includes(row.number) ? { ...row, ...change } : row));
}

function byNumber(...rows: Parameter[]): readonly Parameter[] {
  return rows.sort((a, b) => a.number - b.number);
}

/** For a module whose only encoder is an external one, at the built-in one's numbers. */
export const EXTERNAL_ENCODER_AXIS = without(
  AXIS_PARAMETERS,
  AP.absoluteEncoderValue,
  ...SECOND_ENCODER,
);
export const NO_ENCODER_AXIS = without(EXTERNAL_ENCODER_AXIS, ...ENCODER);

const MAX_PPS = 7_999_774;
const MAX_PPS_PER_SECOND = 7_629_278;

/** These belong to the TMC429 and TMC262 chips, or their numbers mean something else here. */
const NOT_IN_PPS_FAMILY = [
  AP.minVelocity,
  AP.actualAcceleration,
  AP.rampMode,
  AP.referenceSwitchTolerance,
  AP.softStop,
  AP.endSwitchPowerDown,
  AP.rampDivisor,
  AP.pulseDivisor,
  AP.stepInterpolation,
  AP.doubleEdgeSteps,
  AP.slopeHighSide,
  AP.slopeLowSide,
  AP.shortDetectionTime,
  AP.slowRunCurrent,
  AP.boostCurrent,
  AP.freewheelingDelay,
  AP.encoderPrescaler,
];

/** The family counts speeds in pps, and has no STAP. */
function inPps(row: Parameter): Parameter {
  const volatile: Parameter = { ...row, access: row.access === 'R' ? 'R' : 'RW' };
  if (row.quantity === 'acceleration') return { ...volatile, max: MAX_PPS_PER_SECOND };
  if (row.quantity !== 'velocity') return volatile;
  return { ...volatile, min: row.min < 0 ? -MAX_PPS : 0, max: MAX_PPS };
}

export const PPS_AXIS = byNumber(
  ...without(EXTERNAL_ENCODER_AXIS, ...NOT_IN_PPS_FAMILY).map(inPps),
  ...parameterTable({ ...AP, ...PPS_AP }, undefined, [
    ['maxDeceleration', 'motion', 'RW', 0, MAX_PPS_PER_SECOND, { quantity: 'acceleration' }],
    ['lowSpeedAcceleration', 'motion', 'RW', 0, MAX_PPS_PER_SECOND, { quantity: 'acceleration' }],
    ['lowSpeedThreshold', 'motion', 'RW', 0, MAX_PPS, { quantity: 'velocity' }],
    ['lowSpeedDeceleration', 'motion', 'RW', 0, MAX_PPS_PER_SECOND, { quantity: 'acceleration' }],
    ['rightSwitchPolarity', 'switches', 'RW', 0, 1],
    ['leftSwitchPolarity', 'switches', 'RW', 0, 1],
    ['softStopEnable', 'switches', 'RW', 0, 1],
    ['relativeToActual', 'motion', 'RW', 0, 1],
    ['reverseDirection', 'motion', 'RW', 0, 1],
    ['unitMode', 'motion', 'RW', 0, 1],
  ]),
);

/** For a module whose list has neither the short protection's switch nor the current range. */
export const PLAIN_DRIVER_AXIS = withChange(
  PPS_AXIS,
  { absent: true },
  AP.shortProtectionDisable,
  AP.vsense,
);

const SECOND_ENCODER_IN_PPS: readonly number[] = [
  AP.absoluteEncoderValue,
  AP.externalEncoderPosition,
  AP.maxExternalEncoderDeviation,
];

/** Of the TMCM-1240 and 1260. */
export const TWO_ENCODER_PPS_AXIS = byNumber(
  ...PLAIN_DRIVER_AXIS,
  ...AXIS_PARAMETERS.filter(({ number }) => SECOND_ENCODER_IN_PPS.includes(number)),
  ...parameterTable(PPS_AP, undefined, [
    ['currentScaler', 'current', 'RW', 0, 255],
    ['externalEncoderResolution', 'encoder', 'RW', 0, 65535],
  ]),
);

export const PPS_GLOBALS = without(GLOBAL_PARAMETERS, GP.endSwitchPolarity, GP.reverseShaft);

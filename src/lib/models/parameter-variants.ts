import { AP, GP } from '../protocol/parameter-numbers';
import { type Parameter, parameterTable } from './parameter';
import { AXIS_PARAMETERS, GLOBAL_PARAMETERS } from './tmcm-1140-parameters';

/** Axis parameter numbers that only the modules that count in pps have. */
export const PPS_AP = {
  rightSwitchPolarity: 24,
  leftSwitchPolarity: 25,
  softStopEnable: 26,
  relativeToActual: 127,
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

export function withMax(
  table: readonly Parameter[],
  number: number,
  max: number,
): readonly Parameter[] {
  return table.map((row) => (row.number === number ? { ...row, max } : row));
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

export const PPS_AXIS: readonly Parameter[] = [
  ...without(EXTERNAL_ENCODER_AXIS, ...NOT_IN_PPS_FAMILY).map(inPps),
  ...parameterTable({ ...AP, ...PPS_AP }, undefined, [
    ['maxDeceleration', 'motion', 'RW', 0, MAX_PPS_PER_SECOND, { quantity: 'acceleration' }],
    ['rightSwitchPolarity', 'switches', 'RW', 0, 1],
    ['leftSwitchPolarity', 'switches', 'RW', 0, 1],
    ['softStopEnable', 'switches', 'RW', 0, 1],
    ['relativeToActual', 'motion', 'RW', 0, 1],
    ['reverseDirection', 'motion', 'RW', 0, 1],
    ['unitMode', 'motion', 'RW', 0, 1],
  ]),
].sort((a, b) => a.number - b.number);

export const PPS_GLOBALS = without(GLOBAL_PARAMETERS, GP.endSwitchPolarity, GP.reverseShaft);

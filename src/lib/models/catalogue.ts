import { AP, GP } from '../protocol/parameter-numbers';
import type { Model } from './model';
import {
  CAN_SETTINGS,
  EXTERNAL_ENCODER_AXIS,
  NO_ENCODER_AXIS,
  PLAIN_DRIVER_AXIS,
  PPS_AP,
  PPS_AXIS,
  PPS_GLOBALS,
  SECOND_ENCODER,
  SERIAL_SETTINGS,
  TWO_ENCODER_PPS_AXIS,
  withChange,
  without,
} from './parameter-variants';
import { AXIS_PARAMETERS, GLOBAL_PARAMETERS } from './tmcm-1140-parameters';

export const TMCM_1140: Model = {
  name: 'TMCM-1140',
  number: 1140,
  motors: 1,
  speeds: 'divisors',
  axisParameters: AXIS_PARAMETERS,
  globalParameters: GLOBAL_PARAMETERS,
  fullScale: { nominalAmps: 2, atMostAmps: 2.083 },
  encoderCountsPerRev: 1024,
  inputPorts: [0, 1, 2, 3],
  outputs: 2,
  supplyAndTemperature: 'both',
  programSize: 2048,
  interrupts: [0, 1, 2, 3, 15, 21, 27, 28, 39, 40, 41, 42, 255],
};

type Family = Omit<Model, 'name' | 'number' | 'motors'>;

const DIVISOR_FAMILY: Family = {
  speeds: 'divisors',
  axisParameters: AXIS_PARAMETERS,
  globalParameters: GLOBAL_PARAMETERS,
  programSize: 2048,
};

const PPS_FAMILY: Family = {
  speeds: 'pps',
  axisParameters: PPS_AXIS,
  globalParameters: PPS_GLOBALS,
};

/** The sense of their two limit stop flags is in doubt, so those stay raw numbers. */
const CAN_ONLY_FAMILY: Family = {
  speeds: 'pps',
  axisParameters: without(
    PPS_AXIS,
    AP.rightSwitchDisable,
    AP.leftSwitchDisable,
    PPS_AP.reverseDirection,
  ),
  globalParameters: without(PPS_GLOBALS, ...SERIAL_SETTINGS),
};

const NO_CAN = without(GLOBAL_PARAMETERS, ...CAN_SETTINGS);

function model(number: number, motors: number, family: Family, own: Partial<Family> = {}): Model {
  return { name: `TMCM-${number}`, number, motors, ...family, ...own };
}

function ports(inputs: number, outputs: number): Partial<Family> {
  return { inputPorts: Array.from({ length: inputs }, (_, port) => port), outputs };
}

export const MODELS: readonly Model[] = [
  TMCM_1140,
  // Two of its three axes are step and direction outputs.
  model(1110, 3, DIVISOR_FAMILY, {
    ...ports(7, 8),
    axisParameters: without(EXTERNAL_ENCODER_AXIS, AP.lastReferencePosition, AP.boostCurrent),
  }),
  model(1141, 1, DIVISOR_FAMILY, {
    inputPorts: [0, 1, 2, 4],
    outputs: 2,
    axisParameters: NO_ENCODER_AXIS,
    globalParameters: NO_CAN,
  }),
  model(1160, 1, DIVISOR_FAMILY, { ...ports(2, 2), encoderCountsPerRev: 1024 }),
  model(1161, 1, DIVISOR_FAMILY, {
    ...ports(4, 2),
    encoderCountsPerRev: 1024,
    prescalerInDoubt: true,
    axisParameters: without(AXIS_PARAMETERS, ...SECOND_ENCODER),
    globalParameters: NO_CAN,
  }),
  model(3110, 3, DIVISOR_FAMILY, {
    ...ports(8, 8),
    fullScale: { nominalAmps: 2.77, atMostAmps: 2.77 },
    multiAxisMoves: true,
    supplyAndTemperature: 'supplyOnly',
    axisParameters: EXTERNAL_ENCODER_AXIS,
  }),
  model(6110, 6, DIVISOR_FAMILY, {
    ...ports(8, 8),
    allPullUps: 3,
    multiAxisMoves: true,
    axisParameters: NO_ENCODER_AXIS,
  }),
  model(1240, 1, PPS_FAMILY, { ...ports(2, 2), axisParameters: TWO_ENCODER_PPS_AXIS }),
  model(1260, 1, PPS_FAMILY, {
    ...ports(2, 2),
    fullScale: { nominalAmps: 6, atMostAmps: 6 },
    axisParameters: withChange(TWO_ENCODER_PPS_AXIS, { max: 417 }, AP.powerDownDelay),
  }),
  model(1270, 1, CAN_ONLY_FAMILY, ports(3, 0)),
  model(1276, 1, CAN_ONLY_FAMILY, {
    ...ports(3, 0),
    axisParameters: withChange(CAN_ONLY_FAMILY.axisParameters, { absent: true }, AP.vsense),
  }),
  model(3212, 3, PPS_FAMILY),
  model(6212, 6, PPS_FAMILY, { ...ports(4, 4), axisParameters: PLAIN_DRIVER_AXIS }),
  model(6214, 6, PPS_FAMILY, {
    ...ports(8, 8),
    globalParameters: withChange(PPS_GLOBALS, { number: 86 }, GP.serialSecondaryAddress),
  }),
];

/** By name in any letter case, or by the number that the version command reports. */
export function findModel(key: string | number): Model | undefined {
  return MODELS.find(({ name, number }) =>
    typeof key === 'number' ? number === key : name === key.toUpperCase(),
  );
}

/** A module that no table describes: raw values pass, and nothing is converted. */
export function unknownModel(name: string): Model {
  return { name, axisParameters: [], globalParameters: [] };
}

/** A module that cannot say what it is, as in ASCII mode, but was seen to have both divisors. */
export const UNNAMED_DIVISOR_MODEL: Model = {
  name: 'unidentified module',
  speeds: 'divisors',
  axisParameters: AXIS_PARAMETERS,
  globalParameters: GLOBAL_PARAMETERS,
};

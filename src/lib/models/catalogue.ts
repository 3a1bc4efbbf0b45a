import type { Model } from './model';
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
  supplyAndTemperature: true,
  programSize: 2048,
  interrupts: [0, 1, 2, 3, 15, 21, 27, 28, 39, 40, 41, 42, 255],
};

export const MODELS: readonly Model[] = [TMCM_1140];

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

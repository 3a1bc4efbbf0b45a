import { TmclError } from '../errors';
import { findModel } from '../models/catalogue';
import type { Model } from '../models/model';
import type { Parameter } from '../models/parameter';
import { PPS_AP } from '../models/parameter-variants';
import { DEFAULT_ADDRESS, DEFAULT_HOST_ADDRESS } from '../protocol/frames';
import { AP, Bank, GP } from '../protocol/parameter-numbers';
import { quote } from '../values/quote';
import type { Defaults } from './chips/registers';
import {
  type FirmwareGeneration,
  FIRMWARES,
  type Generation,
  GENERATIONS,
} from './firmware/generations';
import { type Quirk, QUIRKS, type Quirks } from './quirks';

export { FIRMWARES };
export const STAGES = ['free', 'linear'] as const;
export const SIMULATED_MODELS = ['TMCM-1140', 'TMCM-3110', 'TMCM-6110', 'TMCM-1260'] as const;

export type StageKind = (typeof STAGES)[number];

export interface ProfileOptions {
  readonly stage?: StageKind;
  readonly firmware?: FirmwareGeneration;
  /** One of `SIMULATED_MODELS`. */
  readonly model?: string;
  /** On top of those that the firmware has. */
  readonly quirks?: readonly Quirk[];
}

/** What kind of module is played, and how it leaves the factory. */
export interface Profile {
  readonly model: Model;
  readonly firmware: FirmwareGeneration;
  readonly generation: Generation;
  readonly quirks: Quirks;
  readonly stage: StageKind;
  readonly axisParameters: readonly Parameter[];
  readonly settings: readonly Parameter[];
  readonly interruptParameters: readonly Parameter[];
  readonly axisDefaults: Defaults;
  readonly inputs: number;
}

export const EEPROM_MAGIC = 228;

export const SETTING_DEFAULTS: Defaults = {
  [GP.eepromMagic]: EEPROM_MAGIC,
  [GP.serialAddress]: DEFAULT_ADDRESS,
  [GP.serialHostAddress]: DEFAULT_HOST_ADDRESS,
  [GP.canBitRate]: 8,
  [GP.canId]: DEFAULT_ADDRESS,
  [GP.canReplyId]: DEFAULT_HOST_ADDRESS,
};

const AXIS_DEFAULTS: Defaults = {
  [AP.maxVelocity]: 1000,
  [AP.maxAcceleration]: 500,
  [AP.runCurrent]: 128,
  [AP.standbyCurrent]: 8,
  [AP.minVelocity]: 1,
  [AP.microstepResolution]: 8,
  [AP.rampDivisor]: 7,
  [AP.pulseDivisor]: 3,
  [AP.chopperBlankTime]: 2,
  [AP.chopperHysteresisEnd]: 2,
  [AP.chopperHysteresisStart]: 3,
  [AP.chopperOffTime]: 5,
  [AP.stallGuardFilter]: 1,
  [AP.stallGuardThreshold]: 5,
  [AP.slopeHighSide]: 3,
  [AP.slopeLowSide]: 3,
  [AP.vsense]: 1,
  [AP.referenceSearchVelocity]: 500,
  [AP.referenceSwitchVelocity]: 100,
  [AP.encoderPrescaler]: 25600,
  [AP.powerDownDelay]: 200,
  [AP.externalEncoderPrescaler]: 16384,
};

const PPS_DEFAULTS: Defaults = {
  [AP.maxVelocity]: 51200,
  [AP.maxAcceleration]: 51200,
  [AP.maxDeceleration]: 51200,
  [AP.referenceSearchVelocity]: 25600,
  [AP.referenceSwitchVelocity]: 3200,
  [AP.unitMode]: 1,
  [PPS_AP.lowSpeedAcceleration]: 51200,
  [PPS_AP.lowSpeedDeceleration]: 51200,
  [PPS_AP.externalEncoderResolution]: 1600,
};

/** Each module comes set up for the switches that its stage has. */
const STAGE_DEFAULTS: Record<StageKind, Defaults> = {
  free: { [AP.referenceSearchMode]: 7, [AP.rightSwitchDisable]: 1, [AP.leftSwitchDisable]: 1 },
  linear: { [AP.referenceSearchMode]: 1 },
};

/** Gives `wanted` as it is spelt in `choices`. */
export function choose<T extends string>(what: string, choices: readonly T[], wanted: string): T {
  const choice = choices.find((entry) => entry.toLowerCase() === wanted.toLowerCase());
  if (choice !== undefined) return choice;
  const message = `The simulator has no ${what} "${wanted}". Use one of ${choices.join(', ')}.`;
  throw new TmclError('TMCL_INVALID_CONFIG', message);
}

function chooseQuirks(wanted: unknown): Quirk[] {
  if (Array.isArray(wanted)) return wanted.map((name) => choose('quirk', QUIRKS, String(name)));
  const message = `The simulator takes its quirks as a list of names, not ${quote(wanted)}.`;
  throw new TmclError('TMCL_INVALID_CONFIG', message);
}

export function createProfile(options: ProfileOptions): Profile {
  const stage = choose('stage', STAGES, options.stage ?? 'free');
  const firmware = choose('firmware', FIRMWARES, options.firmware ?? 'latest');
  const model = findModel(choose('model', SIMULATED_MODELS, options.model ?? 'TMCM-1140'));
  if (!model) throw new TmclError('TMCL_UNSUPPORTED', 'No table describes that model.');
  const generation = GENERATIONS[firmware];
  const quirks = new Set([...generation.quirks, ...chooseQuirks(options.quirks ?? [])]);
  const exists = (row: Parameter): boolean =>
    !row.absent && generation.has(row) && !(row.name === 'tickTimer' && quirks.has('noTickTimer'));
  const globals = model.globalParameters.filter(exists);
  return {
    model,
    firmware,
    generation,
    quirks,
    stage,
    axisParameters: model.axisParameters.filter(exists),
    settings: globals.filter(({ bank }) => bank === Bank.settings),
    interruptParameters: globals.filter(({ bank }) => bank === Bank.interrupts),
    axisDefaults: {
      ...AXIS_DEFAULTS,
      ...(model.speeds === 'pps' ? PPS_DEFAULTS : {}),
      ...STAGE_DEFAULTS[stage],
    },
    inputs: firmware === '1.19' && model.number === 1140 ? 3 : (model.inputPorts?.length ?? 0),
  };
}

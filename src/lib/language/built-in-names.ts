import { PPS_AP } from '../models/parameter-variants';
import type { Operand } from '../protocol/instructions';
import { AP, Bank, GP, IP } from '../protocol/parameter-numbers';

export interface BuiltInName {
  readonly name: string;
  readonly value: number;
  /** Of a global parameter. */
  readonly bank?: number;
}

/** The names of Trinamic's TMCLParam.tmc. It predates the TMCM-1140, which lacks some of them. */
const TMCL_PARAM = {
  Motor0: 0,
  Motor1: 1,
  Motor2: 2,
  Motor3: 3,
  Motor4: 4,
  Motor5: 5,
  APNextPosition: 0,
  APActualPosition: 1,
  APNextVelocity: 2,
  APActualVelocity: 3,
  APMaxPositioningSpeed: 4,
  APMaxAcceleration: 5,
  APMaxCurrent: 6,
  APStandbyCurrent: 7,
  APTargetPosReached: 8,
  APRefSwitchStatus: 9,
  APRightLimitSwitchStatus: 10,
  APLeftLimitSwitchStatus: 11,
  APRightLimitSwitchDisable: 12,
  APLeftLimitSwitchDisable: 13,
  APActualAcceleration: 135,
  APRampMode: 138,
  APMicrostepResolution: 140,
  APRefSwitchTolerance: 141,
  APSnapshotPosition: 142,
  APSoftStopFlag: 149,
  APPositionLatchFlag: 151,
  APRampDivisor: 153,
  APPulseDivisor: 154,
  APRefSearchMode: 193,
  APRefSearchSpeed: 194,
  APRefSwitchSpeed: 195,
  APMixedDecay: 203,
  APFreeWheeling: 204,
  APStallguardThresholdLevel: 205,
  APActualStallguardValue: 206,
  APDriverErrorFlags: 208,
  APEncoderPosition: 209,
  APEncoderPredivAndFlags: 210,
  APFullStepThreshold: 211,
  APMaxEncoderDeviation: 212,
  APGroupIndex: 213,
  APVRefSearchOneSwitch: 1,
  APVRefSearchTwoSwitches: 2,
  APVMixedDecayPermanent: -1,
  APVMixedDecayOff: 2048,
  APVRampModePosition: 0,
  APVRampModeVelocity: 2,
  APVEncoderAddOnCCW: 1,
  APVEncoderAlwaysTriggerNull: 2,
  APVEncoderClearEncoderOnNull: 4,
  APVEncoderHoldValueOnNull: 8,
  APVEncoderNullActiveHigh: 16,
};

/** TI_TIMER0 and TI_GLOBAL are known from Trinamic's Interrupts.inc; the rest follow their form. */
const INTERRUPTS = {
  TI_TIMER0: 0,
  TI_TIMER1: 1,
  TI_TIMER2: 2,
  TI_POSREACHED0: 3,
  TI_STALL0: 15,
  TI_DEVIATION0: 21,
  TI_STOPLEFT0: 27,
  TI_STOPRIGHT0: 28,
  TI_INPUT0: 39,
  TI_INPUT1: 40,
  TI_INPUT2: 41,
  TI_INPUT3: 42,
  TI_GLOBAL: 255,
};

type Names = ReadonlyMap<string, BuiltInName>;

function entries(numbers: Record<string, number>, bank?: number): [string, BuiltInName][] {
  return Object.entries(numbers).map(([name, value]) => [
    name.toLowerCase(),
    { name, value, bank },
  ]);
}

const EVERYWHERE: Names = new Map(entries({ ...TMCL_PARAM, ...INTERRUPTS }));
const AXIS: Names = new Map([...entries({ ...AP, ...PPS_AP }), ...EVERYWHERE]);
const GLOBAL: Names = new Map([
  ...entries(GP, Bank.settings),
  ...entries(IP, Bank.interrupts),
  ...EVERYWHERE,
]);

/**
 * The names that need no definition, by their lower-case form. Our own parameter names count only
 * where a parameter is expected, so that `ROR 0, maxVelocity` is an error and not speed 4.
 */
export function builtInNames(operand?: Operand): Names {
  if (operand === 'axisParameter') return AXIS;
  return operand === 'globalParameter' ? GLOBAL : EVERYWHERE;
}

/** Whether an include holds nothing but names that are built in, so that it need not exist. */
export function isBuiltInInclude(name: string): boolean {
  return /(^|[\\/])(TMCLParam\.tmc|Interrupts\.inc)$/i.test(name);
}

/** Axis parameter numbers. The tables in `models/` say which of them a module has. */
export const AP = {
  targetPosition: 0,
  actualPosition: 1,
  targetVelocity: 2,
  actualVelocity: 3,
  maxVelocity: 4,
  maxAcceleration: 5,
  runCurrent: 6,
  standbyCurrent: 7,
  positionReached: 8,
  homeSwitch: 9,
  rightSwitch: 10,
  leftSwitch: 11,
  rightSwitchDisable: 12,
  leftSwitchDisable: 13,
  maxDeceleration: 17,
  minVelocity: 130,
  actualAcceleration: 135,
  rampMode: 138,
  microstepResolution: 140,
  referenceSwitchTolerance: 141,
  softStop: 149,
  endSwitchPowerDown: 150,
  rampDivisor: 153,
  pulseDivisor: 154,
  stepInterpolation: 160,
  doubleEdgeSteps: 161,
  chopperBlankTime: 162,
  chopperMode: 163,
  chopperHysteresisDecrement: 164,
  chopperHysteresisEnd: 165,
  chopperHysteresisStart: 166,
  chopperOffTime: 167,
  coolStepMinCurrent: 168,
  coolStepDownStep: 169,
  coolStepHysteresis: 170,
  coolStepUpStep: 171,
  coolStepLowerThreshold: 172,
  stallGuardFilter: 173,
  stallGuardThreshold: 174,
  slopeHighSide: 175,
  slopeLowSide: 176,
  shortProtectionDisable: 177,
  shortDetectionTime: 178,
  vsense: 179,
  actualCurrentScale: 180,
  stopOnStallVelocity: 181,
  coolStepThresholdVelocity: 182,
  slowRunCurrent: 183,
  randomOffTime: 184,
  referenceSearchMode: 193,
  referenceSearchVelocity: 194,
  referenceSwitchVelocity: 195,
  endSwitchDistance: 196,
  lastReferencePosition: 197,
  boostCurrent: 200,
  freewheelingDelay: 204,
  loadValue: 206,
  extendedErrorFlags: 207,
  driverStatusFlags: 208,
  encoderPosition: 209,
  encoderPrescaler: 210,
  maxEncoderDeviation: 212,
  powerDownDelay: 214,
  absoluteEncoderValue: 215,
  externalEncoderPosition: 216,
  externalEncoderPrescaler: 217,
  maxExternalEncoderDeviation: 218,
  unitMode: 255,
} as const;

/** Global parameter numbers in bank 0. */
export const GP = {
  eepromMagic: 64,
  serialBaudRate: 65,
  serialAddress: 66,
  asciiMode: 67,
  serialHeartbeat: 68,
  canBitRate: 69,
  canReplyId: 70,
  canId: 71,
  eepromLock: 73,
  telegramPause: 75,
  serialHostAddress: 76,
  autoStart: 77,
  endSwitchPolarity: 79,
  codeProtection: 81,
  canHeartbeat: 82,
  canSecondaryId: 83,
  coordinateStorage: 84,
  skipUserVariableRestore: 85,
  serialSecondaryAddress: 87,
  reverseShaft: 90,
  applicationStatus: 128,
  downloadMode: 129,
  programCounter: 130,
  lastTmclError: 131,
  tickTimer: 132,
  randomNumber: 133,
  suppressReply: 255,
} as const;

/** Global parameter numbers in bank 3, which are also the numbers of their interrupts. */
export const IP = {
  timer0Period: 0,
  timer1Period: 1,
  timer2Period: 2,
  leftSwitchEdge: 27,
  rightSwitchEdge: 28,
  input0Edge: 39,
  input1Edge: 40,
  input2Edge: 41,
  input3Edge: 42,
} as const;

export const Bank = { settings: 0, variables: 2, interrupts: 3 } as const;

/** The banks of GIO and SIO. */
export const PortBank = { inputs: 0, analog: 1, outputs: 2 } as const;
export const AnalogPort = { input: 0, supply: 8, temperature: 9 } as const;
/** All digital ports of a bank, as bits. */
export const ALL_PORTS = 255;

/** Values of `AP.rampMode`. */
export const RampMode = { position: 0, softPosition: 1, velocity: 2 } as const;

/** Bits of `AP.extendedErrorFlags`. */
export const ErrorFlag = { stall: 1, deviation: 2 } as const;

/** As the motor of SCO or GCO: copy the coordinate to or from EEPROM. */
export const COORDINATE_EEPROM = 255;
export const LAST_COORDINATE = 20;

/** Of `applicationStatus`. */
export const PROGRAM_RUNS = 1;

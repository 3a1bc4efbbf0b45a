import type { Command } from './command';
import {
  Control,
  type Effect,
  instructionByOpcode,
  MoveType,
  Op,
  SearchType,
  VersionType,
} from './instructions';
import { AP, Bank, COORDINATE_EEPROM, GP } from './parameter-numbers';

const CONTROL_EFFECTS = new Map<number, Effect>([
  [Control.stopProgram, 'idempotent'],
  [Control.resetProgram, 'idempotent'],
  [Control.enterDownload, 'idempotent'],
  [Control.leaveDownload, 'idempotent'],
  [Control.readProgram, 'read'],
  [Control.programStatus, 'read'],
  [Control.version, 'read'],
]);

const LINK_SETTINGS: readonly number[] = [
  GP.serialBaudRate,
  GP.serialAddress,
  GP.asciiMode,
  GP.canBitRate,
  GP.canReplyId,
  GP.canId,
  GP.serialHostAddress,
];
const COUNTERS: readonly number[] = [
  AP.actualPosition,
  AP.encoderPosition,
  AP.externalEncoderPosition,
];
const RAMP_INPUTS: readonly number[] = [
  AP.targetPosition,
  AP.actualPosition,
  AP.targetVelocity,
  AP.actualVelocity,
  AP.rampMode,
];

export function isStop({ opcode, type }: Command): boolean {
  const endsSearch = opcode === Op.RFS && type === SearchType.stop;
  return endsSearch || opcode === Op.MST || opcode === Control.stopProgram;
}

/** Whether a command may be sent again after a lost reply, when nothing else is known. */
export function effectOf({ opcode, type, motor }: Command): Effect {
  switch (opcode) {
    case Op.MVP:
      return type === MoveType.relative ? 'once' : 'idempotent';
    case Op.RFS:
      if (type === SearchType.status) return 'read';
      return type === SearchType.stop ? 'idempotent' : 'once';
    case Op.SAP:
      // The motor may have moved the counter on since the first write.
      return COUNTERS.includes(type) ? 'once' : 'idempotent';
    case Op.SGP:
      return motor === Bank.settings && LINK_SETTINGS.includes(type) ? 'once' : 'idempotent';
    case Op.GCO:
      return motor === COORDINATE_EEPROM ? 'idempotent' : 'read';
    default:
      return instructionByOpcode(opcode)?.effect ?? CONTROL_EFFECTS.get(opcode) ?? 'once';
  }
}

/** Whether a command can set the motor that it names going. */
export function startsMotion({ opcode, type }: Command): boolean {
  switch (opcode) {
    case Op.ROR:
    case Op.ROL:
    case Op.MVP:
    case Op.MVPA:
    case Op.RORA:
    case Op.ROLA:
      return true;
    case Op.RFS:
      return type === SearchType.start;
    case Op.SAP:
    case Op.AAP:
    case Op.RSAP:
      return RAMP_INPUTS.includes(type);
    default:
      return false;
  }
}

/** A program can move any motor of its module. */
export function startsProgram({ opcode }: Command): boolean {
  return opcode === Control.runProgram || opcode === Control.stepProgram;
}

/** Two commands are answered without module address, status or opcode. */
export function replyLayout({ opcode, type }: Command): 'standard' | 'stored' | 'text' {
  if (opcode === Control.readProgram) return 'stored';
  return opcode === Control.version && type === VersionType.text ? 'text' : 'standard';
}

/** A factory reset has no reply, and that of a restart may be lost in the restart. */
export function mayGoUnanswered({ opcode }: Command): boolean {
  return opcode === Control.factoryReset || opcode === Control.restart;
}

/** These would leave a module without working firmware. */
export function belongsToBootLoader({ opcode }: Command): boolean {
  return opcode === 242 || (opcode >= 200 && opcode <= 208);
}

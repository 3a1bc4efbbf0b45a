import type { Command } from '../../protocol/command';
import { Control } from '../../protocol/instructions';
import { GP } from '../../protocol/parameter-numbers';
import { Status } from '../../protocol/status';
import { Protection } from './global-parameters';
import { END_MARKER, PROGRAM_MODES } from './interpreter';
import {
  BAD_TYPE,
  BAD_VALUE,
  DONE,
  type Outcome,
  reading,
  refused,
  UNKNOWN_OPCODE,
} from '../outcome';
import type { Processor } from './processor';

const PROGRAM_SIZE = 2048;
const DOWNLOAD_MODE = 4;
const RunType = { fromCounter: 0, fromAddress: 1 } as const;

const isAddress = (value: number): boolean => value >= 0 && value < PROGRAM_SIZE;

/** Control commands 128 to 135. */
export function executeProgramCommand(processor: Processor, command: Command): Outcome {
  const { interpreter, settings, nowMs } = processor;
  const { opcode, type, value } = command;
  switch (opcode) {
    case Control.stopProgram:
      interpreter.stop();
      return DONE;
    case Control.runProgram:
      if (type > RunType.fromAddress) return BAD_TYPE;
      if (type === RunType.fromAddress && !isAddress(value)) return BAD_VALUE;
      interpreter.run(nowMs, type === RunType.fromAddress ? value : undefined);
      return DONE;
    case Control.stepProgram:
      interpreter.step(nowMs);
      return DONE;
    case Control.resetProgram:
      interpreter.reset();
      return DONE;
    case Control.enterDownload:
      if (!isAddress(value)) return BAD_VALUE;
      processor.downloadAddress = value;
      settings.set(GP.downloadMode, 1);
      return DONE;
    case Control.leaveDownload:
      settings.set(GP.downloadMode, 0);
      return DONE;
    case Control.readProgram: {
      const isHidden = settings.get(GP.codeProtection) & Protection.read;
      const stored = isHidden ? undefined : processor.hardware.eeprom.program.get(value);
      return { status: Status.ok, stored: stored ?? END_MARKER };
    }
    case Control.programStatus:
      return reading(programStatus(processor, type));
    default:
      return UNKNOWN_OPCODE;
  }
}

/** In download mode this is what becomes of every command below 128, an MST too. */
export function storeInstruction(processor: Processor, instruction: Command): Outcome {
  if (processor.settings.get(GP.codeProtection) & Protection.write) {
    return refused(Status.writeProtected);
  }
  if (!isAddress(processor.downloadAddress)) return refused(Status.limitExceeded);
  processor.hardware.eeprom.writeInstruction(processor.downloadAddress++, instruction);
  return { status: Status.stored };
}

function programStatus(processor: Processor, type: number): number | undefined {
  const { interpreter, settings, calculator, downloadAddress } = processor;
  const isDownloading = settings.isSet(GP.downloadMode);
  const mode = isDownloading ? DOWNLOAD_MODE : PROGRAM_MODES.indexOf(interpreter.mode);
  const head = (mode << 24) | (Number(interpreter.isWaiting) << 16);
  const { a, x } = calculator.state;
  return [head | downloadAddress, head | (interpreter.counter & 0xffff), a, x][type];
}

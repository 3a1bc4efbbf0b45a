import type { Axis } from '../axis/axis';
import { TmclError } from '../errors';
import { assembleOrThrow } from '../language/assembler';
import { decodeProgram, isProgramBinary } from '../language/binary-file';
import { folderIncludes } from '../language/include-folder';
import { programProblems } from '../language/model-check';
import { decodeSource } from '../language/source-text';
import { TMCM_1140 } from '../models/catalogue';
import type { Command } from '../protocol/command';
import { quote } from '../values/quote';
import { isBlank } from '../values/read';

export interface ProgramInput {
  readonly content: unknown;
  /** The only folder that `#include` may read from. */
  readonly includeFolder?: string;
  /** Hears of what assembles but may not be meant, such as a rounded operand. */
  readonly onWarning?: (text: string) => void;
}

/** The last one that is known to lack what the tables mark as newer. Other models count differently. */
const OLD_FIRMWARE = 1.19;
const PROBLEMS_LISTED = 20;

/** The instructions of a program, checked against the axis's module. */
export async function toProgram(
  axis: Axis,
  { content, includeFolder, onWarning }: ProgramInput,
): Promise<Command[]> {
  if (isBlank(content) || !(typeof content === 'string' || content instanceof Uint8Array)) {
    throw new TmclError(
      'TMCL_INVALID_INPUT',
      `A program must be text or a buffer, but is ${quote(content)}.`,
    );
  }
  await axis.ready();
  const { model, identity } = axis.module;
  const oldFirmware = model === TMCM_1140 && Number(identity?.version?.firmware) <= OLD_FIRMWARE;
  if (typeof content === 'string' || !isProgramBinary(content)) {
    const source = typeof content === 'string' ? content : decodeSource(content);
    const include = includeFolder === undefined ? undefined : folderIncludes(includeFolder);
    return assembleOrThrow(source, { model, oldFirmware, include, strict: true }, onWarning);
  }
  const program = decodeProgram(content);
  const problems = programProblems(program, model, oldFirmware);
  if (problems.length === 0) return program;
  const lines = problems
    .slice(0, PROBLEMS_LISTED)
    .map(({ address, message }) => `address ${address}: ${message}`);
  throw new TmclError('TMCL_ASSEMBLY', lines.join('\n'), { cause: problems });
}

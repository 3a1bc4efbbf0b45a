import { TmclError } from '../errors';
import { snapToWhole } from '../numbers';
import { command, type Command } from '../protocol/command';
import { instructionByMnemonic, instructionByOpcode, keywordsOf } from '../protocol/instructions';
import { quote } from '../values/quote';
import { readNumber } from '../values/read';
import { fieldsOf, isRecord, unpack } from '../values/structure';
import { FieldRangeError, SourceError } from './diagnostics';
import { rangeProblem } from './fields';
import { Limit } from './limits';
import { encodeStatement, roundingWarning, unknownInstruction } from './statement';
import { didYouMean } from './suggestion';
import { Symbols } from './symbols';
import { codeLines, tokenize } from './tokens';

const KEYS = ['opcode', 'type', 'motor', 'value'] as const;
const FORMS = 'Give one line such as "GAP 1, 0", or {opcode, type, motor, value}';
const BIT_PATTERN = /^0x[\da-f]+$/i;

type OnWarning = (text: string) => void;

function invalid(message: string): TmclError {
  return new TmclError('TMCL_INVALID_INPUT', message);
}

function fromText(text: string, onWarning?: OnWarning): Command {
  if (text.length > Limit.commandCharacters) {
    throw invalid(`The command is longer than ${Limit.commandCharacters} characters. ${FORMS}`);
  }
  const [line = '', ...more] = codeLines(text).filter((code) => code.trim());
  if (more.length > 0) throw invalid(`The command has ${more.length + 1} lines. ${FORMS}`);
  const [head, ...rest] = tokenize(line, 'command', 1);
  if (!head) throw invalid(`The command is empty. ${FORMS}`);
  const about = (message: string): string => `In ${quote(line.trim())}: ${message}`;
  try {
    return encodeStatement({ head, rest }, new Symbols(), (rounding) =>
      onWarning?.(about(roundingWarning(rounding))),
    );
  } catch (error) {
    if (!(error instanceof SourceError)) throw error;
    const code = error instanceof FieldRangeError ? 'TMCL_OUT_OF_RANGE' : 'TMCL_INVALID_INPUT';
    throw new TmclError(code, about(error.message));
  }
}

/** As in source, hexadecimal is a pattern of 32 bits. */
function numberIn(given: unknown): number {
  if (typeof given === 'string' && BIT_PATTERN.test(given.trim())) {
    return Number(given) < 2 ** 32 ? Number(given) | 0 : Number(given);
  }
  const parsed = readNumber(given);
  return parsed.kind === 'number' ? snapToWhole(parsed.value) : NaN;
}

/** @param head The fields before this one, which decide the range of a value. */
function fieldOf(field: keyof Command, given: unknown, head = command(0)): number {
  if (given === undefined) return 0;
  const value = numberIn(given);
  if (!Number.isInteger(value)) {
    throw invalid(`The command's ${field} must be a whole number, not ${quote(given)}`);
  }
  const problem = rangeProblem(field, value, head);
  if (problem) throw new TmclError('TMCL_OUT_OF_RANGE', problem);
  return value | 0;
}

function wordIn(given: unknown): string | undefined {
  return typeof given === 'string' && /^\s*[a-z]/i.test(given) ? given.trim() : undefined;
}

function opcodeOf(given: unknown): number {
  if (given === undefined) throw invalid(`The command has no opcode. ${FORMS}`);
  const word = wordIn(given);
  if (word === undefined) return fieldOf('opcode', given);
  const instruction = instructionByMnemonic(word);
  if (!instruction) throw invalid(unknownInstruction(word));
  return instruction.opcode;
}

function typeOf(opcode: number, given: unknown): number {
  const operand = instructionByOpcode(opcode)?.type;
  const keywords = (operand && keywordsOf(operand)) ?? [];
  const code = keywords.indexOf(wordIn(given)?.toUpperCase() ?? '');
  return code >= 0 ? code : fieldOf('type', given);
}

function fromObject(record: Record<string, unknown>): Command {
  const refusal = (key: string): string =>
    `A command has no ${quote(key)}${didYouMean(key, KEYS) || `. ${FORMS}`}`;
  const fields = fieldsOf(record, KEYS, refusal);
  const opcode = opcodeOf(fields.opcode);
  const head = command(opcode, typeOf(opcode, fields.type), fieldOf('motor', fields.motor));
  return { ...head, value: fieldOf('value', fields.value, head) };
}

/** One command from a line of source, or from `{opcode, type, motor, value}`. */
export function parseCommand(input: unknown, onWarning?: OnWarning): Command {
  const given = unpack(input, 'command');
  if (typeof given === 'string') return fromText(given, onWarning);
  if (isRecord(given)) return fromObject(given);
  throw invalid(`${FORMS}, not ${quote(given)}`);
}

import { TmclError } from '../errors';
import { quote } from '../numbers';
import { command, type Command } from '../protocol/command';
import { instructionByMnemonic, instructionByOpcode, keywordsOf } from '../protocol/instructions';
import { FieldRangeError, SourceError } from './diagnostics';
import { Limit } from './limits';
import { encodeStatement, rangeProblem, unknownInstruction } from './statement';
import { didYouMean } from './suggestion';
import { Symbols } from './symbols';
import { codeLines, tokenize } from './tokens';

const KEYS = ['opcode', 'type', 'motor', 'value'];
const FORMS = 'Give one line such as "GAP 1, 0", or {opcode, type, motor, value}';
const WHOLE_NUMBER = /^([-+]?\d+(\.0+)?|0x[\da-f]+)$/i;

function invalid(message: string): TmclError {
  return new TmclError('TMCL_INVALID_INPUT', message);
}

function fromText(text: string): Command {
  if (text.length > Limit.commandCharacters) {
    throw invalid(`The command is longer than ${Limit.commandCharacters} characters. ${FORMS}`);
  }
  const [line = '', ...more] = codeLines(text).filter((code) => code.trim());
  if (more.length > 0) throw invalid(`The command has ${more.length + 1} lines. ${FORMS}`);
  const [head, ...rest] = tokenize(line, 'command', 1);
  if (!head) throw invalid(`The command is empty. ${FORMS}`);
  try {
    return encodeStatement({ head, rest }, new Symbols());
  } catch (error) {
    if (!(error instanceof SourceError)) throw error;
    const code = error instanceof FieldRangeError ? 'TMCL_OUT_OF_RANGE' : 'TMCL_INVALID_INPUT';
    throw new TmclError(code, `In ${quote(line.trim())}: ${error.message}`);
  }
}

function fieldOf(field: keyof Command, given: unknown): number {
  if (given === undefined) return 0;
  const value = typeof given === 'string' && WHOLE_NUMBER.test(given.trim()) ? +given : given;
  if (typeof value !== 'number' || !Number.isInteger(value)) {
    throw invalid(`The command's ${field} must be a whole number, not ${quote(given)}`);
  }
  const problem = rangeProblem(field, value);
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

function fromObject(fields: Record<string, unknown>): Command {
  const stray = Object.keys(fields).find((key) => !KEYS.includes(key));
  if (stray !== undefined) {
    throw invalid(`A command has no ${quote(stray)}${didYouMean(stray, KEYS) || `. ${FORMS}`}`);
  }
  const opcode = opcodeOf(fields.opcode);
  const type = typeOf(opcode, fields.type);
  return command(opcode, type, fieldOf('motor', fields.motor), fieldOf('value', fields.value));
}

/** One command from a line of source, or from `{opcode, type, motor, value}`. */
export function parseCommand(input: unknown): Command {
  if (typeof input === 'string') return fromText(input);
  if (typeof input !== 'object' || !input || Array.isArray(input) || ArrayBuffer.isView(input)) {
    throw invalid(`${FORMS}, not ${quote(input)}`);
  }
  return fromObject(input as Record<string, unknown>);
}

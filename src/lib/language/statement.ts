import { quote, roundEvenly } from '../numbers';
import { type Command, INT32_MAX, INT32_MIN } from '../protocol/command';
import {
  Control,
  type Instruction,
  instructionByMnemonic,
  INSTRUCTIONS,
  Keywords,
  keywordsOf,
  type NamedInstruction,
  Op,
  type Operand,
} from '../protocol/instructions';
import { builtInNames } from './built-in-names';
import { FieldRangeError, type Place, SourceError } from './diagnostics';
import { evaluate } from './expression';
import { didYouMean } from './suggestion';
import type { Symbols } from './symbols';
import { span, type Token, unexpected } from './tokens';

/** One instruction as written: a mnemonic or an opcode, and all that follows it. */
export interface Statement {
  readonly head: Token;
  readonly rest: readonly Token[];
}

/** The tokens of one operand, and the mnemonic or comma before them. */
interface WrittenOperand {
  readonly before: Token;
  readonly tokens: Token[];
}

type Form = Pick<Instruction, 'opcode' | 'type' | 'motor' | 'value'>;

const FIELDS = ['type', 'motor', 'value'] as const;
const MNEMONICS = INSTRUCTIONS.map(({ mnemonic }) => mnemonic);
const NOT = Keywords.calc.indexOf('NOT');

export function placeOf({ head, rest }: Statement): Place {
  return span(head, rest.at(-1));
}

/** Why a whole number does not fit a field of a command, or undefined if it does. */
export function rangeProblem(field: keyof Command, value: number): string | undefined {
  const [min, max] = field === 'value' ? [INT32_MIN, INT32_MAX] : [0, 255];
  if (value >= min && value <= max) return undefined;
  return `The ${field === 'motor' ? 'motor or bank' : field} must be from ${min} to ${max}, not ${value}`;
}

export function unknownInstruction(word: string): string {
  return `Unknown instruction ${quote(word)}${didYouMean(word, MNEMONICS)}`;
}

function fit(field: keyof Command, value: number, place: Place): number {
  const whole = roundEvenly(value);
  const problem = rangeProblem(field, whole);
  if (problem) throw new FieldRangeError(place, problem);
  return whole | 0;
}

function splitOperands({ head, rest }: Statement): WrittenOperand[] {
  if (rest.length === 0) return [];
  const operands: WrittenOperand[] = [{ before: head, tokens: [] }];
  for (const token of rest) {
    if (token.text === ',') operands.push({ before: token, tokens: [] });
    else operands.at(-1)?.tokens.push(token);
  }
  return operands;
}

function formOf({ head }: Statement, symbols: Symbols): Form | NamedInstruction {
  if (head.kind === 'symbol') throw unexpected(head, 'an instruction, a label or a constant');
  if (head.kind === 'number') {
    const opcode = evaluate([head], head, (name) => symbols.valueOf(name));
    if (!Number.isInteger(opcode)) throw unexpected(head, 'a whole number as the opcode');
    return {
      opcode: fit('opcode', opcode, head),
      type: 'number',
      motor: 'number',
      value: 'number',
    };
  }
  const instruction = instructionByMnemonic(head.text);
  if (!instruction) throw new SourceError(head, unknownInstruction(head.text));
  return instruction;
}

/** Such as `MVP ABS|REL|COORD, motor, number`. */
function usage(form: Form | NamedInstruction): string {
  if (!('mnemonic' in form)) return 'opcode type, motor, value';
  const operands = FIELDS.flatMap((field) => form[field] ?? []).map(
    (operand) => keywordsOf(operand)?.join('|') ?? operand.replace('Parameter', ' parameter'),
  );
  return `${form.mnemonic} ${operands.join(', ')}`.trimEnd();
}

function valueOf({ before, tokens }: WrittenOperand, operand: Operand, symbols: Symbols): number {
  const keywords = keywordsOf(operand);
  const [word] = tokens;
  if (keywords && tokens.length === 1 && word?.kind === 'name') {
    // The keyword comes first: `RFS START, 0` keeps its meaning beside a label `Start:`.
    const code = keywords.indexOf(word.text.toUpperCase());
    if (code >= 0) return code;
    if (!symbols.defines(word)) {
      const problem = `${quote(word.text)} is not one of ${keywords.join(', ')}`;
      throw new SourceError(word, problem + didYouMean(word.text, keywords));
    }
  }
  return evaluate(tokens, before, (name) => symbols.valueOf(name, operand));
}

/** In another bank the number behind a name is something else, most often a user variable. */
function checkBank(parameter: WrittenOperand | undefined, bank: number, symbols: Symbols): void {
  const name = parameter?.tokens[0];
  if (!name || symbols.defines(name)) return;
  const home = builtInNames('globalParameter').get(name.text.toLowerCase())?.bank ?? bank;
  if (home !== bank) throw new SourceError(name, `${name.text} is in bank ${home}, not ${bank}`);
}

/** The manuals sometimes write an unused value, as in `GAP 1, 0, 0`. */
function isSpareZero(form: Form, surplus: readonly WrittenOperand[]): boolean {
  const tokens = surplus.flatMap((operand) => operand.tokens);
  return !form.value && surplus.length === 1 && tokens.length === 1 && tokens[0]?.text === '0';
}

function hasEnoughOperands(form: Form, { type }: Command, given: number, wanted: number): boolean {
  if (given >= wanted) return true;
  if (form.opcode >= Control.stopProgram) return given === 0;
  const inverts = (form.opcode === Op.CALC || form.opcode === Op.CALCV) && type === NOT;
  return inverts && given === wanted - 1;
}

/** Throws a SourceError at the first mistake in the statement. */
export function encodeStatement(statement: Statement, symbols: Symbols): Command {
  const form = formOf(statement, symbols);
  const fields = FIELDS.filter((field) => form[field]);
  const written = splitOperands(statement);
  const miscounted = (amount: string): SourceError =>
    new SourceError(placeOf(statement), `Too ${amount} operands. Write ${usage(form)}`);
  if (written.length > fields.length && !isSpareZero(form, written.slice(fields.length))) {
    throw miscounted('many');
  }

  const command = { opcode: form.opcode, type: 0, motor: 0, value: 0 };
  fields.forEach((field, index) => {
    const operand = written[index];
    if (!operand) return;
    const place = span(operand.tokens[0] ?? operand.before, operand.tokens.at(-1));
    command[field] = fit(field, valueOf(operand, form[field] ?? 'number', symbols), place);
  });
  if (!hasEnoughOperands(form, command, written.length, fields.length)) throw miscounted('few');
  if (form.type === 'globalParameter') checkBank(written[0], command.motor, symbols);
  return command;
}

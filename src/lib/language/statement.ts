import { roundEvenly, snapToWhole, tidy } from '../numbers';
import { type Command, command as blank } from '../protocol/command';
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
import { quote } from '../values/quote';
import { builtInNames } from './built-in-names';
import { FieldRangeError, type Place, SourceError } from './diagnostics';
import { evaluate } from './expression';
import { rangeProblem } from './fields';
import { commaSlip, splitOperands, type WrittenOperand } from './operands';
import { didYouMean } from './suggestion';
import type { Symbols } from './symbols';
import { span, type Token, unexpected } from './tokens';

/** One instruction as written: a mnemonic or an opcode, and all that follows it. */
export interface Statement {
  readonly head: Token;
  readonly rest: readonly Token[];
}

/** An operand that is no whole number. */
export interface Rounding {
  readonly place: Place;
  readonly exact: number;
  readonly whole: number;
  /** What the writer may not have in mind, as a further sentence. Else empty. */
  readonly caution: string;
}

type Form = Pick<Instruction, 'opcode' | 'type' | 'motor' | 'value'>;

const FIELDS = ['type', 'motor', 'value'] as const;
const MNEMONICS = INSTRUCTIONS.map(({ mnemonic }) => mnemonic);
const TICKS = Keywords.wait.indexOf('TICKS');
const NOT = Keywords.calc.indexOf('NOT');

export function placeOf({ head, rest }: Statement): Place {
  return span(head, rest.at(-1));
}

export function roundingWarning({ exact, whole, caution }: Rounding): string {
  return `${exact} is rounded to ${whole}${caution}`;
}

export function unknownInstruction(word: string): string {
  return `Unknown instruction ${quote(word)}${didYouMean(word, MNEMONICS)}`;
}

function fit(field: keyof Command, whole: number, command: Command, place: Place): number {
  const problem = rangeProblem(field, whole, command);
  if (problem) throw new FieldRangeError(place, problem);
  return whole | 0;
}

function cautionFor({ tokens }: WrittenOperand, endsTimeLimit: boolean): string {
  if (endsTimeLimit) return '. That means no time limit, and a tick is 10 ms';
  const grouped = tokens.find(({ text }) => /^[1-9]\d{0,2}\.\d{3}$/.test(text))?.text;
  return grouped
    ? `. A dot is the decimal point, so ${grouped} is not ${grouped.replace('.', '')}`
    : '';
}

function formOf({ head }: Statement, symbols: Symbols): Form | NamedInstruction {
  if (head.kind === 'symbol') throw unexpected(head, 'an instruction, a label or a constant');
  if (head.kind === 'number') {
    const opcode = evaluate([head], head, (name) => symbols.valueOf(name));
    if (!Number.isInteger(opcode)) throw unexpected(head, 'a whole number as the opcode');
    return {
      opcode: fit('opcode', opcode, blank(0), head),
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
export function encodeStatement(
  statement: Statement,
  symbols: Symbols,
  onRounding: (rounding: Rounding) => void,
): Command {
  const form = formOf(statement, symbols);
  const fields = FIELDS.filter((field) => form[field]);
  const written = splitOperands(statement.head, statement.rest);
  const miscounted = (amount: string): SourceError =>
    new SourceError(placeOf(statement), `Too ${amount} operands. Write ${usage(form)}`);
  const command = { ...blank(form.opcode) };
  const roundings: Rounding[] = [];

  const encode = (field: (typeof FIELDS)[number], operand: WrittenOperand): void => {
    const place = span(operand.tokens[0] ?? operand.before, operand.tokens.at(-1));
    const value = valueOf(operand, form[field] ?? 'number', symbols);
    const whole = roundEvenly(value);
    command[field] = fit(field, whole, command, place);
    if (snapToWhole(value) === whole) return;
    const isTimeLimit = field === 'value' && form.opcode === Op.WAIT && command.type !== TICKS;
    const caution = cautionFor(operand, isTimeLimit && whole === 0);
    roundings.push({ place, exact: tidy(value), whole, caution });
  };

  try {
    if (written.length > fields.length && !isSpareZero(form, written.slice(fields.length))) {
      throw miscounted('many');
    }
    fields.forEach((field, index) => written[index] && encode(field, written[index]));
    if (!hasEnoughOperands(form, command, written.length, fields.length)) throw miscounted('few');
  } catch (error) {
    const mayBeSlip = error instanceof SourceError;
    throw (mayBeSlip ? commaSlip(written, fields.length, usage(form)) : undefined) ?? error;
  }
  if (form.type === 'globalParameter') checkBank(written[0], command.motor, symbols);
  roundings.forEach(onRounding);
  return command;
}

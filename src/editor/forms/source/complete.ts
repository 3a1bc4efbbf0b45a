import { builtInNames } from '../../../lib/language/built-in-names';
import { codeLines, tokenize } from '../../../lib/language/tokens';
import type { Model } from '../../../lib/models/model';
import type { Parameter } from '../../../lib/models/parameter';
import {
  instructionByMnemonic,
  INSTRUCTIONS,
  keywordsOf,
  type NamedInstruction,
  type Operand,
} from '../../../lib/protocol/instructions';
import { meaningOf } from '../../shared/parameters';

export interface Completion {
  readonly word: string;
  /** An instruction's operands, or a parameter's number and meaning. */
  readonly detail: string;
}

/** @param before The line up to the cursor. The editor picks out those that fit the word begun. */
export type Completer = (before: string) => Completion[];

/** What may stand at the cursor: an instruction, or what its operand takes. */
export function completionsAt(before: string, source: string, model: Model): Completion[] {
  if (/\/\/|#/.test(before)) return [];
  const code = before.replace(/^(\s*[\p{L}\d_]+\s*:)+/u, '').trimStart();
  const [, mnemonic, rest] = /^(\w+)\s(.*)$/.exec(code) ?? [];
  if (mnemonic === undefined || rest === undefined)
    return INSTRUCTIONS.map((it) => ({ word: it.mnemonic, detail: usageOf(it) }));
  // A number is complete as it is, and Enter must not put a name in its place.
  if (/(^|[^\w])[\d$%][\w.]*$/.test(rest)) return [];
  const instruction = instructionByMnemonic(mnemonic);
  const operand = instruction && operandsOf(instruction)[rest.split(',').length - 1];
  const keywords = operand && keywordsOf(operand);
  if (keywords) return keywords.map((word) => ({ word, detail: '' }));
  return [
    ...parametersFor(operand, model),
    ...definedIn(source, operand === 'address' ? ':' : '='),
  ];
}

function operandsOf({ type, motor, value }: NamedInstruction): Operand[] {
  return [type, motor, value].filter((operand) => operand !== undefined);
}

function usageOf(instruction: NamedInstruction): string {
  return operandsOf(instruction)
    .map((operand) => keywordsOf(operand)?.join('|') ?? operand)
    .join(', ');
}

/** Only those whose name the assembler takes for that very number. */
function parametersFor(operand: Operand | undefined, model: Model): Completion[] {
  const tables: Partial<Record<Operand, readonly Parameter[]>> = {
    axisParameter: model.axisParameters,
    globalParameter: model.globalParameters,
  };
  const names = builtInNames(operand);
  return ((operand && tables[operand]) ?? [])
    .filter(
      ({ name, number, absent }) => !absent && names.get(name.toLowerCase())?.value === number,
    )
    .map((it) => ({ word: it.name, detail: `${it.number}: ${meaningOf(it)}` }));
}

/** The source's own labels, or its constants. */
function definedIn(source: string, sign: ':' | '='): Completion[] {
  return codeLines(source).flatMap((code, index) => {
    const [name, next] = tokenize(code, '', index + 1);
    return name?.kind === 'name' && next?.text === sign ? { word: name.text, detail: '' } : [];
  });
}

import { quote } from '../values/quote';
import { SourceError } from './diagnostics';
import type { Token } from './tokens';

/** The tokens of one operand, and the mnemonic or comma before them. */
export interface WrittenOperand {
  readonly before: Token;
  readonly tokens: Token[];
}

export function splitOperands(head: Token, rest: readonly Token[]): WrittenOperand[] {
  if (rest.length === 0) return [];
  const operands: WrittenOperand[] = [{ before: head, tokens: [] }];
  for (const token of rest) {
    if (token.text === ',') operands.push({ before: token, tokens: [] });
    else operands.at(-1)?.tokens.push(token);
  }
  return operands;
}

/** For a statement that has failed: the missing or stray comma that explains it, if one does. */
export function commaSlip(
  written: readonly WrittenOperand[],
  wanted: number,
  usage: string,
): SourceError | undefined {
  if (written.length < wanted) return missingComma(written, usage);
  return written.length > wanted
    ? (strayComma(written, usage) ?? inNumber(written, wanted))
    : undefined;
}

function touch(left: Token, right: Token | undefined): boolean {
  return left.column + left.length === right?.column;
}

function missingComma(written: readonly WrittenOperand[], usage: string): SourceError | undefined {
  for (const { tokens } of written) {
    for (const [index, left] of tokens.entries()) {
      const [right, next] = [tokens[index + 1], tokens[index + 2]];
      if (!right || (left.kind === 'symbol' && left.text !== ')')) continue;
      // `ROR 0 -500` is no subtraction.
      const isSign = right.text === '-' && !touch(left, right) && touch(right, next);
      if (right.kind === 'symbol' && !isSign) continue;
      return new SourceError(right, `A comma is missing after ${quote(left.text)}. Write ${usage}`);
    }
  }
  return undefined;
}

function strayComma(written: readonly WrittenOperand[], usage: string): SourceError | undefined {
  const index = written.findIndex(({ tokens }) => tokens.length === 0);
  const [empty, next] = [written[index], written[index + 1]];
  if (!empty) return undefined;
  const where = next ? `after ${quote(empty.before.text)}` : 'at the end';
  return new SourceError((next ?? empty).before, `Stray comma ${where}. Write ${usage}`);
}

/** Such as `51,200` or `2,5` as the last operand. */
function inNumber(written: readonly WrittenOperand[], wanted: number): SourceError | undefined {
  const [left, surplus] = [written[wanted - 1]?.tokens.at(-1), written[wanted]];
  const right = surplus?.tokens[0];
  if (left?.kind !== 'number' || !surplus || right?.kind !== 'number') return undefined;
  if (!touch(left, surplus.before) || !touch(surplus.before, right)) return undefined;
  return new SourceError(
    surplus.before,
    `Too many operands. If ${quote(`${left.text},${right.text}`)} is one number, write it with a decimal point and without thousands separators`,
  );
}

import { roundEvenly } from '../numbers';
import { quote } from '../values/quote';
import { FieldRangeError, SourceError } from './diagnostics';
import { Limit } from './limits';
import { didYouMean } from './suggestion';
import { type Token, unexpected } from './tokens';

/** Gives the value of a name that stands `depth` levels down, or throws a SourceError. */
export type Resolver = (name: Token, depth: number) => number;

const FUNCTIONS = new Map<string, (value: number) => number>([
  ['SIN', Math.sin],
  ['COS', Math.cos],
  ['TAN', Math.tan],
  ['ASIN', Math.asin],
  ['ACOS', Math.acos],
  ['ATAN', Math.atan],
  ['LOG', Math.log10],
  ['LN', Math.log],
  ['EXP', Math.exp],
  ['SQRT', Math.sqrt],
  ['ABS', Math.abs],
  ['INT', Math.trunc],
  ['ROUND', roundEvenly],
  ['SIGN', Math.sign],
  ['DEG', (radians) => (radians * 180) / Math.PI],
  ['RAD', (degrees) => (degrees * Math.PI) / 180],
]);

const DECIMAL = /^(\d+(\.\d*)?|\.\d+)(e[-+]?\d+)?$/i;
const BIT_PATTERN = /^(0x[\da-f]+|0b[01]+)$/i;

/** Hexadecimal and binary numbers are patterns of 32 bits, so `$FFFFFFFF` is -1. */
function numberOf(token: Token): number {
  const text = token.text.replace(/^\$/, '0x').replace(/^%/, '0b');
  const isPattern = BIT_PATTERN.test(text);
  if (!isPattern && !DECIMAL.test(text)) {
    throw unexpected(token, 'a number such as 100, 2.5, $1F or %1011');
  }
  const value = Number(text);
  if (isPattern ? value >= 2 ** 32 : value === Infinity) {
    throw new FieldRangeError(token, `${quote(token.text)} does not fit in 32 bits`);
  }
  return isPattern ? value | 0 : value;
}

function finite(value: number, operator: Token): number {
  if (Number.isFinite(value)) return value;
  throw new SourceError(operator, `The result of ${quote(operator.text)} is not a finite number`);
}

/** Recursive descent that calculates as it reads, one method for each level of precedence. */
class Calculation {
  private position = 0;

  constructor(
    private readonly tokens: readonly Token[],
    private readonly before: Token,
    private readonly resolve: Resolver,
    private depth: number,
  ) {}

  result(): number {
    const value = this.sum();
    const rest = this.tokens[this.position];
    if (rest) throw unexpected(rest, 'an operator, a comma or the end of the line');
    return value;
  }

  private sum(): number {
    let value = this.product();
    for (let operator; (operator = this.take('+', '-'));) {
      const right = this.product();
      value = finite(operator.text === '+' ? value + right : value - right, operator);
    }
    return value;
  }

  private product(): number {
    let value = this.signed();
    for (let operator; (operator = this.take('*', '/'));) {
      const right = this.signed();
      if (operator.text === '/' && right === 0) throw new SourceError(operator, 'Division by zero');
      value = finite(operator.text === '*' ? value * right : value / right, operator);
    }
    return value;
  }

  private signed(): number {
    const sign = this.take('+', '-');
    if (!sign) return this.power();
    return (sign.text === '-' ? -1 : 1) * this.nested(sign, () => this.signed());
  }

  private power(): number {
    const base = this.term();
    const operator = this.take('^');
    return operator ? finite(base ** this.nested(operator, () => this.signed()), operator) : base;
  }

  private term(): number {
    const token = this.tokens[this.position++];
    if (!token) {
      const last = this.tokens.at(-1) ?? this.before;
      throw new SourceError(last, `A value is missing after ${quote(last.text)}`);
    }
    if (token.kind === 'number') return numberOf(token);
    if (token.text === '(') return this.bracketed(token);
    if (token.kind === 'symbol') throw unexpected(token, 'a number or a name');
    const bracket = this.take('(');
    return bracket ? this.call(token, bracket) : this.resolve(token, this.depth);
  }

  private call(name: Token, bracket: Token): number {
    const apply = FUNCTIONS.get(name.text.toUpperCase());
    if (apply) return finite(apply(this.bracketed(bracket)), name);
    const hint = didYouMean(name.text, [...FUNCTIONS.keys()]);
    throw new SourceError(name, `Unknown function ${quote(name.text)}${hint}`);
  }

  private bracketed(opening: Token): number {
    const value = this.nested(opening, () => this.sum());
    if (this.take(')')) return value;
    const rest = this.tokens[this.position];
    throw rest ? unexpected(rest, '")"') : new SourceError(opening, 'This bracket is not closed');
  }

  private nested(at: Token, calculate: () => number): number {
    if (++this.depth > Limit.nesting) {
      throw new SourceError(at, `The expression is nested more than ${Limit.nesting} deep`);
    }
    const value = calculate();
    this.depth--;
    return value;
  }

  private take(...symbols: string[]): Token | undefined {
    const token = this.tokens[this.position];
    if (!token || !symbols.includes(token.text)) return undefined;
    this.position++;
    return token;
  }
}

/** The value in floating point. `before` is the token to blame when there is no expression. */
export function evaluate(
  tokens: readonly Token[],
  before: Token,
  resolve: Resolver,
  depth = 0,
): number {
  return new Calculation(tokens, before, resolve, depth).result();
}

import type { Operand } from '../protocol/instructions';
import { quote } from '../values/quote';
import { builtInNames } from './built-in-names';
import { type Report, SourceError } from './diagnostics';
import { evaluate, type Resolver } from './expression';
import { Limit } from './limits';
import { didYouMean } from './suggestion';
import type { Token } from './tokens';

interface Formula {
  readonly equals: Token;
  readonly expression: readonly Token[];
}

type Meaning =
  | ({ readonly state: 'waiting' } & Formula)
  | { readonly state: 'calculating' }
  | { readonly state: 'known'; readonly value: number }
  | { readonly state: 'faulty'; readonly error: SourceError };

interface Definition {
  readonly name: Token;
  meaning: Meaning;
}

/** A program's labels and constants. Case does not matter, and they hide built-in names. */
export class Symbols {
  private readonly definitions = new Map<string, Definition>();

  defineLabel(name: Token, address: number): void {
    this.define(name, { state: 'known', value: address });
  }

  defineConstant(name: Token, equals: Token, expression: readonly Token[]): void {
    const earlier = this.find(name)?.name;
    // A file of constants may be included from several others.
    if (earlier?.file === name.file && earlier.line === name.line && earlier.column === name.column)
      return;
    this.define(name, { state: 'waiting', equals, expression });
  }

  defines(name: Token): boolean {
    return this.find(name) !== undefined;
  }

  /** Calculates every constant, used or not, once all names are defined. */
  calculateConstants(report: Report): void {
    for (const { name } of this.definitions.values()) report.attempt(() => this.valueOf(name));
  }

  /** `operand` is what the name stands in for, which decides the built-in names that count. */
  valueOf(name: Token, operand?: Operand, depth = 0): number {
    const definition = this.find(name);
    if (!definition) return this.builtIn(name, operand);
    const { meaning } = definition;
    switch (meaning.state) {
      case 'known':
        return meaning.value;
      case 'faulty':
        throw meaning.error;
      case 'calculating':
        throw new SourceError(name, `${quote(name.text)} is defined in terms of itself`);
      case 'waiting':
        return this.calculate(definition, meaning, depth + 1);
    }
  }

  private find(name: Token): Definition | undefined {
    return this.definitions.get(name.text.toLowerCase());
  }

  private define(name: Token, meaning: Meaning): void {
    const earlier = this.find(name)?.name;
    if (earlier) {
      const where = `${earlier.file}:${earlier.line}`;
      throw new SourceError(name, `${quote(name.text)} is already defined at ${where}`);
    }
    this.definitions.set(name.text.toLowerCase(), { name, meaning });
  }

  /** Brackets and constants share one `depth`, so that together they cannot exhaust the stack. */
  private calculate(
    definition: Definition,
    { equals, expression }: Formula,
    depth: number,
  ): number {
    if (depth > Limit.nesting) {
      const problem = `Constants that use later ones are nested more than ${Limit.nesting} deep`;
      throw new SourceError(definition.name, `${problem}. Define each before its use`);
    }
    definition.meaning = { state: 'calculating' };
    const resolve: Resolver = (name, below) => this.valueOf(name, undefined, below);
    try {
      const value = evaluate(expression, equals, resolve, depth);
      definition.meaning = { state: 'known', value };
      return value;
    } catch (error) {
      if (error instanceof SourceError) definition.meaning = { state: 'faulty', error };
      throw error;
    }
  }

  private builtIn(name: Token, operand: Operand | undefined): number {
    const builtIn = builtInNames(operand);
    const found = builtIn.get(name.text.toLowerCase());
    if (found) return found.value;
    const hint = didYouMean(name.text, [
      ...Array.from(this.definitions.values(), (definition) => definition.name.text),
      ...Array.from(builtIn.values(), (entry) => entry.name),
    ]);
    const kind = operand === 'address' ? 'label' : 'name';
    throw new SourceError(name, `Unknown ${kind} ${quote(name.text)}${hint}`);
  }
}

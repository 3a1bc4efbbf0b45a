import type { Operand } from '../protocol/instructions';
import { builtInNames } from './built-in-names';
import { quote, type Report, SourceError } from './diagnostics';
import { evaluate } from './expression';
import { Limit } from './limits';
import { didYouMean } from './suggestion';
import type { Token } from './tokens';

type Meaning =
  | { readonly state: 'waiting'; readonly equals: Token; readonly expression: readonly Token[] }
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
  private depth = 0;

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
  valueOf(name: Token, operand?: Operand): number {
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
        return this.calculate(definition, meaning.equals, meaning.expression);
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

  private calculate(definition: Definition, equals: Token, expression: readonly Token[]): number {
    if (this.depth >= Limit.nesting) {
      const problem = `More than ${Limit.nesting} constants in a row use one that is defined later`;
      throw new SourceError(definition.name, `${problem}. Define each before its use`);
    }
    definition.meaning = { state: 'calculating' };
    this.depth++;
    try {
      const value = evaluate(expression, equals, (name) => this.valueOf(name));
      definition.meaning = { state: 'known', value };
      return value;
    } catch (error) {
      if (error instanceof SourceError) definition.meaning = { state: 'faulty', error };
      throw error;
    } finally {
      this.depth--;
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

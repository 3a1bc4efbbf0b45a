import type { Ticket } from '../lib/commissioning/tickets';
import { TmclError } from '../lib/errors';
import { quote } from '../lib/values/quote';
import { isLeftOut, toBoolean, toNumber } from '../lib/values/read';

const LEASE_ID = /^[\w-]{1,64}$/;

/** The body of a request. A misspelt field is refused, so that it cannot pass for one left out. */
export class Body<Name extends string> {
  private readonly fields: Partial<Record<Name, unknown>>;

  constructor(input: unknown, names: readonly Name[], what = 'body') {
    if (typeof input !== 'object' || input === null || Array.isArray(input)) {
      throw invalid(what, 'an object', input);
    }
    const stray = Object.keys(input).find((key) => !names.includes(key as Name));
    if (stray !== undefined) {
      throw new TmclError('TMCL_INVALID_INPUT', `The ${what} has no field ${quote(stray)}.`);
    }
    this.fields = input;
  }

  /** For what the library reads itself. */
  value(name: Name): unknown {
    return this.fields[name];
  }

  number(name: Name, unit?: string): number {
    return toNumber(this.fields[name], name, { unit });
  }

  optionalNumber(name: Name, unit?: string): number | undefined {
    return isLeftOut(this.fields[name]) ? undefined : this.number(name, unit);
  }

  flag(name: Name): boolean {
    return this.fields[name] !== undefined && toBoolean(this.fields[name], name);
  }

  text(name: Name): string {
    const value = this.fields[name];
    if (typeof value === 'string') return value;
    throw invalid(name, 'text', value);
  }

  choice<Option extends string>(name: Name, options: readonly Option[]): Option {
    const chosen = options.find((option) => option === this.fields[name]);
    if (chosen) return chosen;
    throw invalid(name, `one of ${options.join(', ')}`, this.fields[name]);
  }

  lease(name: Name): string {
    const id = this.text(name);
    if (LEASE_ID.test(id)) return id;
    throw invalid(name, 'up to 64 letters, digits and dashes', id);
  }

  ticket(name: Name): Ticket {
    const ticket = new Body(this.fields[name], ['atMs', 'stopCount'], name);
    return { atMs: ticket.number('atMs'), stopCount: ticket.number('stopCount') };
  }
}

export function expectEmpty(body: unknown): void {
  new Body(body, []);
}

function invalid(name: string, expected: string, value: unknown): TmclError {
  const text = `The ${name} must be ${expected}, but is ${quote(value)}.`;
  return new TmclError('TMCL_INVALID_INPUT', text);
}

import { snapToWhole } from '../../lib/numbers';
import { readNumber } from '../../lib/values/read';

/** A node's settings. Flows are also imported and written by hand, so they may hold anything. */
export type Settings = Readonly<Record<string, unknown>>;

export function isBlank(value: unknown): boolean {
  return asText(value).trim() === '';
}

/** Node-RED puts in the value of `${NAME}` at run time, so the editor cannot judge it. */
export function isEnv(value: unknown): boolean {
  return typeof value === 'string' && /^\$(\{[^}]+\}|\([^)]+\))$/.test(value);
}

export function asText(value: unknown): string {
  if (value === undefined || value === null) return '';
  return typeof value === 'string' ? value : JSON.stringify(value);
}

/** NaN for whatever a node would refuse as a number. `unit` is the one that may follow it. */
export function asNumber(value: unknown, unit?: string): number {
  const parsed = readNumber(value, { unit });
  return parsed.kind === 'number' ? snapToWhole(parsed.value) : NaN;
}

/** For comparing fields that check their own unit: the number, whatever unit follows it. */
export function asAmount(value: unknown): number {
  const parsed = readNumber(value);
  return asNumber(value, parsed.kind === 'otherUnit' ? parsed.unit : undefined);
}

export function withDefaults(settings: Settings, defaults: Settings): Settings {
  return Object.fromEntries(
    Object.entries(defaults).map(([name, fallback]) => [
      name,
      isBlank(settings[name]) ? fallback : settings[name],
    ]),
  );
}

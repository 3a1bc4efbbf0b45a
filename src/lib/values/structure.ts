import { messageOf, TmclError } from '../errors';
import { quote } from './quote';
import { decoded, LONGEST_VALUE_BYTES } from './text';

function invalid(message: string): TmclError {
  return new TmclError('TMCL_INVALID_INPUT', message);
}

/** By its tag, since a function node's objects come from another realm. */
export function isRecord(value: unknown): value is Record<string, unknown> {
  return Object.prototype.toString.call(value) === '[object Object]';
}

/** A buffer of text as text, and JSON text of an object or a list as that. All else as it is. */
export function unpack(value: unknown, name: string): unknown {
  const content = decoded(value);
  if (typeof content !== 'string' || !/^\s*[{[]/.test(content)) return content;
  if (content.length > LONGEST_VALUE_BYTES) throw invalid(`The ${name} is larger than 16 MB.`);
  let parsed: unknown;
  try {
    parsed = JSON.parse(content.trim());
  } catch (error) {
    // The parser's text repeats a piece of the input.
    const reason = messageOf(error).replace(/\p{C}+/gu, ' ');
    throw invalid(`The ${name} is not valid JSON: ${reason}.`);
  }
  const repeated = repeatedKey(content);
  if (repeated === undefined) return parsed;
  throw invalid(`The ${name} gives ${quote(repeated)} twice. Keep one of them.`);
}

/** Of two equal keys in one object, JSON.parse drops the first in silence. `json` is valid. */
function repeatedKey(json: string): string | undefined {
  const open: Set<string>[] = [];
  let [start, end] = [0, 0];
  for (let index = 0; index < json.length; index++) {
    const sign = json[index];
    if (sign === '{') open.push(new Set());
    else if (sign === '}') open.pop();
    else if (sign === '"') {
      start = ++index;
      while (json[index] !== '"') index += json[index] === '\\' ? 2 : 1;
      end = index;
    } else if (sign === ':') {
      const key = json.slice(start, end);
      if (open.at(-1)?.has(key)) return key;
      open.at(-1)?.add(key);
    }
  }
  return undefined;
}

/**
 * An object's fields under their proper names, in whatever letter case they came. Any other field
 * is refused with the text of `refusal`, so that it cannot pass for one that was left out.
 */
export function fieldsOf<Name extends string>(
  record: Record<string, unknown>,
  names: readonly Name[],
  refusal: (key: string) => string,
): Partial<Record<Name, unknown>> {
  const fields: Partial<Record<Name, unknown>> = {};
  const spelt = new Map<Name, string>();
  for (const [key, value] of Object.entries(record)) {
    if (value === undefined) continue;
    const name = names.find((it) => it.toLowerCase() === key.trim().toLowerCase());
    if (name === undefined) throw invalid(refusal(key));
    const earlier = spelt.get(name);
    if (earlier !== undefined) {
      throw invalid(`${quote(earlier)} and ${quote(key)} are the same field. Keep one of them.`);
    }
    spelt.set(name, key);
    fields[name] = value;
  }
  return fields;
}

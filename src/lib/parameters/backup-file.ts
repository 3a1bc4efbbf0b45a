import { TmclError } from '../errors';
import { UNNAMED_DIVISOR_MODEL } from '../models/catalogue';
import type { Model } from '../models/model';
import { quote } from '../values/quote';
import { readNumber } from '../values/read';
import { fieldsOf, isRecord } from '../values/structure';
import { type Addressed, addressParameter, placeKey, type Scope } from './address';
import { BACKUP_FORMAT, BACKUP_SECTIONS, BACKUP_VERSION } from './backup';
import { toRawValue } from './value';

export interface FileEntry {
  readonly parameter: Addressed;
  readonly value: number;
}

const KEYS = ['format', 'version', 'model', 'firmware', ...Object.keys(BACKUP_SECTIONS)];

/** Backups are edited by hand, so names may have any letter case and numbers may be text. */
export function entriesOfBackup(record: Record<string, unknown>, model: Model): FileEntry[] {
  const format = Object.entries(record).find(([key]) => isWord(key, 'format'))?.[1];
  if (!isWord(format, BACKUP_FORMAT)) {
    throw invalid(
      `This is JSON, but no backup: its format is ${quote(format)}, not "${BACKUP_FORMAT}".`,
    );
  }
  const backup = fieldsOf(record, KEYS, (key) => `The file has an unknown section ${quote(key)}.`);
  checkVersion(backup.version);
  checkModel(backup.model, model);
  return Object.entries(BACKUP_SECTIONS).flatMap(([section, scope]) => {
    const values = backup[section] ?? {};
    if (!isRecord(values)) throw invalid(`The file's section ${section} is ${quote(values)}.`);
    try {
      return readSection(values, scope, model);
    } catch (error) {
      if (!(error instanceof TmclError)) throw error;
      throw new TmclError(error.code, `In the file's section ${section}: ${error.message}`);
    }
  });
}

function checkVersion(version: unknown): void {
  const parsed = readNumber(version);
  if (parsed.kind === 'number' && parsed.value === BACKUP_VERSION) return;
  throw invalid(
    `The file's version is ${quote(version)}, and this release reads version ${BACKUP_VERSION}.`,
  );
}

function checkModel(origin: unknown, { name }: Model): void {
  const unnamed = UNNAMED_DIVISOR_MODEL.name;
  if (name === unnamed || isWord(origin, unnamed) || isWord(origin, name)) return;
  const from = origin === undefined ? 'names no model' : `is from ${quote(origin)}`;
  throw invalid(`The file ${from}, and the same numbers can mean other things on this ${name}.`);
}

/** An object has no order that would tell which of two values for one parameter is meant. */
function readSection(values: Record<string, unknown>, scope: Scope, model: Model): FileEntry[] {
  const entries = new Map<string, FileEntry & { key: string }>();
  for (const [key, given] of Object.entries(values)) {
    const parameter = addressParameter(model, { parameter: key, scope });
    if (parameter.scope !== scope) throw invalid(`${parameter.name} does not belong here.`);
    const value = toRawValue(parameter, given, `value of ${quote(key)}`);
    const earlier = entries.get(placeKey(parameter));
    if (earlier && earlier.value !== value) {
      throw invalid(
        `${quote(earlier.key)} and ${quote(key)} both name ${parameter.name}, with the values ${earlier.value} and ${value}. Keep one of them.`,
      );
    }
    entries.set(placeKey(parameter), { key, parameter, value });
  }
  return [...entries.values()];
}

function isWord(given: unknown, word: string): boolean {
  if (typeof given !== 'string') return false;
  return given.trim().replace(/\s+/g, ' ').toLowerCase() === word.toLowerCase();
}

function invalid(message: string): TmclError {
  return new TmclError('TMCL_INVALID_INPUT', message);
}

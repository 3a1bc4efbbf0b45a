import { hasCode, messageOf, TmclError } from '../errors';
import { parseSettingsExport } from '../language/settings-export';
import { decodeSource } from '../language/source-text';
import { UNNAMED_DIVISOR_MODEL } from '../models/catalogue';
import type { Model } from '../models/model';
import { quote, toInteger } from '../numbers';
import { type Addressed, addressParameter } from './address';
import { BACKUP_FORMAT, BACKUP_SECTIONS, BACKUP_VERSION } from './backup';

export interface FileEntry {
  readonly parameter: Addressed;
  readonly value: number;
}

const LONGEST_FILE = 1_000_000;
const HEADER_KEYS = ['format', 'version', 'model', 'firmware'];

/** Reads a backup (as an object, text or bytes) or the vendor IDE's settings export. */
export function readSettingsFile(input: unknown, model: Model, motor: number): FileEntry[] {
  if ((typeof input === 'string' || input instanceof Uint8Array) && input.length > LONGEST_FILE) {
    throw invalid('the file is larger than 1 MB');
  }
  const content = input instanceof Uint8Array ? decodeSource(input) : input;
  let entries: FileEntry[];
  if (typeof content !== 'string') entries = fromBackup(content, model);
  else if (content.trimStart().startsWith('{'))
    entries = fromBackup(parseJson(content.trim()), model);
  else entries = fromExport(content, model, motor);
  if (entries.length === 0) throw invalid(`the file has no settings for motor ${motor}`);
  // As when the file is run from the top, the last value of a parameter counts.
  return [
    ...new Map(
      entries.map((entry) => [`${entry.parameter.scope} ${entry.parameter.name}`, entry]),
    ).values(),
  ];
}

function fromExport(source: string, model: Model, motor: number): FileEntry[] {
  return parseSettingsExport(source)
    .filter((setting) => setting.motor === motor)
    .map(({ parameter, value }) => ({ parameter: addressParameter(model, { parameter }), value }));
}

function fromBackup(backup: unknown, model: Model): FileEntry[] {
  if (!isRecord(backup))
    throw invalid(`a backup or a settings export is needed, not ${quote(backup)}`);
  if (backup.format !== BACKUP_FORMAT)
    throw invalid(`the file's format is ${quote(backup.format)}, not "${BACKUP_FORMAT}"`);
  if (backup.version !== BACKUP_VERSION) {
    throw invalid(
      `the file's version is ${quote(backup.version)}, and this release reads version ${BACKUP_VERSION}`,
    );
  }
  const comparable = ![backup.model, model.name].includes(UNNAMED_DIVISOR_MODEL.name);
  if (comparable && backup.model !== model.name) {
    throw invalid(
      `the file is from ${quote(backup.model)}, and the same numbers can mean other things on this ${model.name}`,
    );
  }
  const stray = Object.keys(backup).find(
    (key) => !HEADER_KEYS.includes(key) && !Object.hasOwn(BACKUP_SECTIONS, key),
  );
  if (stray !== undefined) throw invalid(`the file has an unknown section ${quote(stray)}`);
  return Object.entries(BACKUP_SECTIONS).flatMap(([section, scope]) => {
    const values = backup[section] ?? {};
    if (!isRecord(values)) throw invalid(`the file's section ${section} is ${quote(values)}`);
    return Object.entries(values).map(([key, value]) => {
      try {
        const parameter = addressParameter(model, { parameter: key, scope });
        if (parameter.scope !== scope) {
          throw new TmclError('TMCL_INVALID_INPUT', `${parameter.name} does not belong here.`);
        }
        return { parameter, value: toInteger(value, `value of ${quote(key)}`) };
      } catch (error) {
        if (!hasCode(error, 'TMCL_INVALID_INPUT', 'TMCL_OUT_OF_RANGE')) throw error;
        const text = `Nothing was applied. In the file's section ${section}: ${error.message}`;
        throw new TmclError(error.code, text);
      }
    });
  });
}

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    throw invalid(`the file is not valid JSON: ${messageOf(error)}`);
  }
}

function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

function invalid(problem: string): TmclError {
  return new TmclError('TMCL_INVALID_INPUT', `Nothing was applied: ${problem}.`);
}

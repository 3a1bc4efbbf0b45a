import { TmclError } from '../errors';
import { foreignKind } from '../language/file-kind';
import { parseSettingsExport } from '../language/settings-export';
import { readText } from '../language/source-text';
import type { Model } from '../models/model';
import type { Command } from '../protocol/command';
import { Op } from '../protocol/instructions';
import { formatCommand } from '../protocol/mnemonic';
import { quote } from '../values/quote';
import { isRecord, unpack } from '../values/structure';
import { addressParameter, type ParameterKey, placeKey } from './address';
import { type FileEntry, entriesOfBackup } from './backup-file';

export interface SettingsFile {
  readonly entries: FileEntry[];
  /** Its lines that set nothing, such as `STAP 4, 0`. */
  readonly instructions: string[];
}

const LONGEST_FILE = 1_000_000;
/** Outside any string of the line. */
const COMMENT = /^[^"/#]*("[^"]*"[^"/#]*){0,100}(\/[/*]|#)/;
const WANTED = 'A backup in JSON is needed, or the SAP lines of a TMCL-IDE settings export (.tmc).';

/** Reads a backup (as an object, text or bytes) or settings in the form of source. */
export function readSettingsFile(input: unknown, model: Model, motor: number): SettingsFile {
  try {
    const file = read(input, model, motor);
    if (file.entries.length > 0) return file;
    throw invalid(`The file has no settings. ${WANTED}`);
  } catch (error) {
    // Diagnostics keep the form that editors turn into links.
    if (!(error instanceof TmclError) || error.cause) throw error;
    throw new TmclError(error.code, `Nothing was applied. ${error.message}`);
  }
}

function read(input: unknown, model: Model, motor: number): SettingsFile {
  const content = contentOf(input);
  if (typeof content === 'string') return fromSource(content, model, motor);
  if (isRecord(content)) return { entries: entriesOfBackup(content, model), instructions: [] };
  throw wrongKind(quote(content));
}

function contentOf(input: unknown): unknown {
  if (typeof input !== 'string' && !(input instanceof Uint8Array)) return input;
  if (input.length > LONGEST_FILE) throw invalid('The file is larger than 1 MB.');
  const file = typeof input === 'string' ? { text: input } : readText(input);
  if ('kind' in file) throw wrongKind(file.kind);
  if (foreignKind(file.text) !== 'JSON') return file.text;
  // DOS ends a file with Ctrl-Z.
  // eslint-disable-next-line no-control-regex
  const json = file.text.replace(/\x1a\s*$/, '');
  const comment = json.split(/\r\n|[\n\r]/).findIndex((line) => COMMENT.test(line));
  if (comment < 0) return unpack(json, 'file');
  throw invalid(
    `This is JSON with a comment in line ${comment + 1}. A backup is plain JSON, so remove the comment.`,
  );
}

function fromSource(text: string, model: Model, motor: number): SettingsFile {
  const source = parseSettingsExport(text);
  if (source.kind === 'program') {
    throw invalid(
      `This is a program, with ${source.instruction} in line ${source.line}, which the program node can download. ${WANTED}`,
    );
  }
  if (source.kind === 'faulty') {
    const kind = foreignKind(text);
    throw kind === undefined ? source.error : wrongKind(kind);
  }
  const ofMotors = source.settings.filter(({ opcode }) => opcode !== Op.SGP);
  if (ofMotors.length > 0 && !ofMotors.some((setting) => setting.motor === motor)) {
    throw invalid(`The file has no settings for motor ${motor}.`);
  }
  const entries = source.settings
    .filter((setting) => setting.opcode === Op.SGP || setting.motor === motor)
    .map((setting) => ({
      parameter: addressParameter(model, keyOf(setting)),
      value: setting.value,
    }));
  return {
    // As when the file is run from the top, the last value of a parameter counts.
    entries: [...new Map(entries.map((entry) => [placeKey(entry.parameter), entry])).values()],
    instructions: [...new Set(source.others.map(formatCommand))],
  };
}

function keyOf({ opcode, type: parameter, motor: bank }: Command): ParameterKey {
  if (opcode === Op.SGP) return { parameter, scope: 'global', bank };
  return { parameter, scope: opcode === Op.SCO ? 'coordinate' : 'axis' };
}

function wrongKind(kind: string): TmclError {
  return invalid(`This is ${kind}. ${WANTED}`);
}

function invalid(message: string): TmclError {
  return new TmclError('TMCL_INVALID_INPUT', message);
}

import path from 'node:path';
import { parseArgs } from 'node:util';
import { assemble as assembleSource, type IncludeReader } from '../lib/language/assembler';
import { encodeProgram, isProgramBinary } from '../lib/language/binary-file';
import { formatDiagnostic } from '../lib/language/diagnostics';
import { unconfinedIncludes } from '../lib/language/include-folder';
import { decodeSource } from '../lib/language/source-text';
import { findModel, MODELS } from '../lib/models/catalogue';
import type { Model } from '../lib/models/model';
import { quote } from '../lib/values/quote';
import { readInput, theOneFile, writeOutput } from './files';
import { Exit, UsageError } from './usage';

export const ASSEMBLE_USAGE = `Usage: tmcl assemble FILE [-o OUT.bin] [OPTIONS]

  -o, --output FILE     write the TMCL-IDE's binary format; without it, only check
  -I, --include FOLDER  also look here for includes (may be repeated)
  --model NAME          warn of what this module lacks or would refuse, such as TMCM-1140
  --old-firmware        with --model: also of what firmware V1.19 lacks
  --strict              make those warnings errors, as a download does`;

const OPTIONS = {
  output: { type: 'string', short: 'o' },
  include: { type: 'string', short: 'I', multiple: true },
  model: { type: 'string' },
  'old-firmware': { type: 'boolean' },
  strict: { type: 'boolean' },
} as const;

function modelNamed(name: string): Model {
  const model = findModel(/^\d+$/.test(name) ? Number(name) : name);
  if (model) return model;
  const known = MODELS.map((entry) => entry.name).join(', ');
  throw new UsageError(`Unknown model ${quote(name)}. Known are ${known}`);
}

function decodeInput(bytes: Buffer): string {
  if (isProgramBinary(bytes)) throw new Error('This is a binary already. Try tmcl disassemble');
  return decodeSource(bytes);
}

/** Takes each include from the first folder that has it, and adds its path to `filesRead`. */
function searchFolders(folders: string[], filesRead: string[]): IncludeReader {
  const include = unconfinedIncludes(...folders);
  return (name, from) => {
    const found = include(name, from);
    if (found) filesRead.push(found.file);
    return found;
  };
}

export function assemble(args: string[]): number {
  const { values, positionals } = parseArgs({ args, options: OPTIONS, allowPositionals: true });
  const file = theOneFile(positionals);
  const model = values.model === undefined ? undefined : modelNamed(values.model);
  const oldFirmware = values['old-firmware'];
  if (oldFirmware && !model) throw new UsageError('--old-firmware needs --model');

  const filesRead = [file];
  const { commands, diagnostics } = assembleSource(readInput(file, decodeInput), {
    fileName: path.normalize(file),
    include: searchFolders([path.dirname(file), ...(values.include ?? [])], filesRead),
    model,
    oldFirmware,
    strict: values.strict,
  });
  for (const diagnostic of diagnostics) console.error(formatDiagnostic(diagnostic));
  if (diagnostics.some(({ severity }) => severity === 'error')) return Exit.failed;

  if (values.output !== undefined) writeOutput(values.output, encodeProgram(commands), filesRead);
  const count = `${commands.length} instruction${commands.length === 1 ? '' : 's'}`;
  console.log(values.output === undefined ? `${count}, no errors` : `${count} in ${values.output}`);
  return Exit.ok;
}

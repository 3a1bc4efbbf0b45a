import { parseArgs } from 'node:util';
import { decodeProgram } from '../lib/language/binary-file';
import { disassemble as disassembleCommands } from '../lib/language/disassembler';
import { readInput, theOneFile, writeOutput } from './files';
import { Exit } from './usage';

export const DISASSEMBLE_USAGE = `Usage: tmcl disassemble FILE.bin [-o OUT.tmc]

  -o, --output FILE  write the source to a file; without it, print it`;

const OPTIONS = { output: { type: 'string', short: 'o' } } as const;

export function disassemble(args: string[]): number {
  const { values, positionals } = parseArgs({ args, options: OPTIONS, allowPositionals: true });
  const file = theOneFile(positionals);
  const source = disassembleCommands(readInput(file, decodeProgram));
  if (values.output === undefined) console.log(source.trimEnd());
  else writeOutput(values.output, source, [file]);
  return Exit.ok;
}

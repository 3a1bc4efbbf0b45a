import { parseArgs } from 'node:util';
import { decodeProgram } from '../lib/language/binary-file';
import { disassemble as disassembleCommands } from '../lib/language/disassembler';
import { foreignKind, kindBySignature } from '../lib/language/file-kind';
import { readText } from '../lib/language/source-text';
import type { Command } from '../lib/protocol/command';
import { readInput, theOneFile, writeOutput } from './files';
import { Exit } from './usage';

export const DISASSEMBLE_USAGE = `Usage: tmcl disassemble FILE.bin [-o OUT.tmc]

  -o, --output FILE  write the source to a file; without it, print it`;

const OPTIONS = { output: { type: 'string', short: 'o' } } as const;

function decodeInput(bytes: Buffer): Command[] {
  const read = readText(bytes);
  const signed = kindBySignature(bytes.toString('latin1', 0, 8));
  const kind = 'text' in read && bytes.length > 0 ? (foreignKind(read.text) ?? 'text') : signed;
  if (kind === undefined) return decodeProgram(bytes);
  throw new Error(`This is ${kind}. A TMCL binary is needed, as tmcl assemble writes it`);
}

export function disassemble(args: string[]): number {
  const { values, positionals } = parseArgs({ args, options: OPTIONS, allowPositionals: true });
  const file = theOneFile(positionals);
  const source = disassembleCommands(readInput(file, decodeInput));
  if (values.output === undefined) console.log(source.trimEnd());
  else writeOutput(values.output, source, [file]);
  return Exit.ok;
}

import { statSync, writeFileSync } from 'node:fs';
import { getSystemErrorMap } from 'node:util';
import { messageOf } from '../lib/errors';
import { readSmallFile } from '../lib/language/include-folder';
import { UsageError } from './usage';

/** Puts the file's name before a failure, and drops the system call's name from it. */
function onFile<T>(file: string, work: () => T): T {
  try {
    return work();
  } catch (error) {
    const { errno = 0 } = error as NodeJS.ErrnoException;
    const reason = getSystemErrorMap().get(errno)?.[1] ?? messageOf(error);
    throw new Error(`${file}: ${reason}`, { cause: error });
  }
}

export function theOneFile([file, ...more]: string[]): string {
  if (!file || more.length > 0) throw new UsageError('Name exactly one input file');
  return file;
}

export function readInput<T>(file: string, decode: (bytes: Buffer) => T): T {
  return onFile(file, () => decode(readSmallFile(file)));
}

/** Never over one of the `inputs`, under whatever name. */
export function writeOutput(file: string, data: string | Uint8Array, inputs: string[]): void {
  onFile(file, () => {
    const target = statSync(file, { bigint: true, throwIfNoEntry: false });
    const sources = inputs.map((input) => statSync(input, { bigint: true }));
    if (sources.some(({ dev, ino }) => dev === target?.dev && ino === target.ino)) {
      throw new Error('This is an input file. Choose another name for the output');
    }
    writeFileSync(file, data);
  });
}

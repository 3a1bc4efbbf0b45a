#!/usr/bin/env node
import { readFileSync } from 'node:fs';
import path from 'node:path';
import { messageOf } from '../lib/errors';
import { didYouMean } from '../lib/language/suggestion';
import { quote } from '../lib/values/quote';
import { Exit, isUsageError, UsageError } from './usage';

interface SubCommand {
  readonly summary: string;
  /** On demand, so that assembling a file loads no serial driver. */
  readonly load: () => Promise<{
    usage: string;
    run: (args: string[]) => number | Promise<number>;
  }>;
}

const SUB_COMMANDS: Record<string, SubCommand> = {
  assemble: {
    summary: 'check a TMCL program and translate it to a binary',
    load: () => import('./assemble.js').then((m) => ({ usage: m.ASSEMBLE_USAGE, run: m.assemble })),
  },
  disassemble: {
    summary: 'print a binary as source',
    load: () =>
      import('./disassemble.js').then((m) => ({ usage: m.DISASSEMBLE_USAGE, run: m.disassemble })),
  },
  doctor: {
    summary: 'find modules and report on them, changing nothing',
    load: () => import('./doctor.js').then((m) => ({ usage: m.DOCTOR_USAGE, run: m.doctor })),
  },
  simulate: {
    summary: 'serve simulated modules over TCP',
    load: () => import('./simulate.js').then((m) => ({ usage: m.SIMULATE_USAGE, run: m.simulate })),
  },
};

const USAGE = [
  'Usage: tmcl COMMAND [OPTIONS]',
  '',
  ...Object.entries(SUB_COMMANDS).map(([name, { summary }]) => `  ${name.padEnd(13)}${summary}`),
  '',
  '"tmcl COMMAND --help" lists the options, and "tmcl --version" prints the version.',
].join('\n');

const asksForHelp = (arg: string): boolean => arg === '--help' || arg === '-h';

function version(): string {
  const manifest = readFileSync(path.join(__dirname, '../../package.json'), 'utf8');
  return (JSON.parse(manifest) as { version: string }).version;
}

function print(text: string): number {
  console.log(text.trimEnd());
  return Exit.ok;
}

async function main([name, ...args]: string[]): Promise<number> {
  let usage = USAGE;
  try {
    if (name === undefined) throw new UsageError('Name a command');
    if (asksForHelp(name) || name === 'help') return print(usage);
    if (name === '--version' || name === '-v') return print(version());
    const subCommand = Object.hasOwn(SUB_COMMANDS, name) ? SUB_COMMANDS[name] : undefined;
    if (!subCommand) {
      const hint = didYouMean(name, Object.keys(SUB_COMMANDS));
      throw new UsageError(`Unknown command ${quote(name)}${hint}`);
    }
    const loaded = await subCommand.load();
    usage = loaded.usage;
    return args.some(asksForHelp) ? print(usage) : await loaded.run(args);
  } catch (error) {
    console.error(`tmcl: ${messageOf(error)}`);
    if (!isUsageError(error)) return Exit.failed;
    console.error(`\n${usage.trimEnd()}`);
    return Exit.usage;
  }
}

void main(process.argv.slice(2)).then((code) => {
  process.exitCode = code;
});

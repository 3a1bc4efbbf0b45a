import { TmclError } from '../errors';
import type { Model } from '../models/model';
import { command, type Command } from '../protocol/command';
import { instructionByOpcode, Op } from '../protocol/instructions';
import {
  type Diagnostic,
  diagnostic,
  FatalSourceError,
  formatDiagnostic,
  Report,
} from './diagnostics';
import { BINARY_AS_TEXT, foreignKind } from './file-kind';
import { Limit } from './limits';
import { programProblems } from './model-check';
import { type IncludeReader, SourceReader, startOf } from './source-reader';
import { encodeStatement, placeOf, type Rounding, roundingWarning } from './statement';

export type { Diagnostic, IncludeReader };

export interface AssembleOptions {
  /** Names the source in diagnostics (`program`). */
  readonly fileName?: string;
  /** Without it, only the standard includes are accepted. */
  readonly include?: IncludeReader;
  /** Warn of what this model lacks or would refuse. */
  readonly model?: Model;
  /** The module has firmware as old as V1.19 of the TMCM-1140. */
  readonly oldFirmware?: boolean;
  /** Make what the module lacks or would refuse an error, as before a download. */
  readonly strict?: boolean;
}

export interface Assembly {
  /** Empty if there is any error, so that half a program is never used. */
  readonly commands: Command[];
  readonly diagnostics: Diagnostic[];
}

const UNNAMED = 'program';

/** Like the TMCL-IDE, ends the program with STOP. A label after the last instruction needs it too. */
function withFinalStop(commands: Command[], reader: SourceReader): Command[] {
  const ended = commands.at(-1)?.opcode === Op.STOP && !reader.endsInLabel;
  return ended || !reader.allowsFinalStop ? commands : [...commands, command(Op.STOP)];
}

function jumpsOutside({ opcode, value }: Command, programLength: number): boolean {
  return instructionByOpcode(opcode)?.value === 'address' && (value < 0 || value >= programLength);
}

/** By file in the order of their first mention, then by position. */
function inReadingOrder(diagnostics: readonly Diagnostic[]): Diagnostic[] {
  const files = diagnostics.map(({ file }) => file);
  return diagnostics.toSorted(
    (a, b) =>
      files.indexOf(a.file) - files.indexOf(b.file) || a.line - b.line || a.column - b.column,
  );
}

function translate(source: string, options: AssembleOptions): Assembly {
  const { fileName: file = UNNAMED, include, model, oldFirmware, strict } = options;
  const report = new Report();
  const reader = new SourceReader(report, include);
  reader.read({ file, source });
  const { statements, symbols } = reader;
  if (statements.length === 0 && reader.allowsFinalStop && !report.hasErrors) {
    report.add('error', startOf(file), 'The program has no instructions');
  }

  symbols.calculateConstants(report);
  const warn = (rounding: Rounding): void =>
    report.add('warning', rounding.place, roundingWarning(rounding));
  // A faulty statement keeps its address, so that the others can still be checked.
  const written = statements.map(
    (statement) =>
      report.attempt(() => encodeStatement(statement, symbols, warn)) ?? command(Op.STOP),
  );
  const commands = withFinalStop(written, reader);

  const note = (severity: Diagnostic['severity'], address: number, message: string): void => {
    const statement = statements[address] ?? statements.at(-1);
    report.add(severity, statement ? placeOf(statement) : startOf(file), message);
  };
  if (commands.length > Limit.instructions) {
    const message = `With its final STOP, the program has over ${Limit.instructions} instructions`;
    note('error', Limit.instructions, message);
  }
  for (const { address, message } of programProblems(commands, model, oldFirmware)) {
    note(strict ? 'error' : 'warning', address, message);
  }
  commands.forEach((jump, address) => {
    if (!jumpsOutside(jump, commands.length)) return;
    note('warning', address, `Address ${jump.value} lies outside the program`);
  });
  return {
    commands: report.hasErrors ? [] : commands,
    diagnostics: inReadingOrder(report.diagnostics),
  };
}

function translateOrGiveUp(source: string, options: AssembleOptions): Assembly {
  try {
    return translate(source, options);
  } catch (error) {
    if (!(error instanceof FatalSourceError)) throw error;
    return { commands: [], diagnostics: [diagnostic('error', error.place, error.message)] };
  }
}

function isError({ severity }: Diagnostic): boolean {
  return severity === 'error';
}

/** Translates TMCL source. Bad source gives diagnostics and never throws. */
export function assemble(source: string, options: AssembleOptions = {}): Assembly {
  const assembly = translateOrGiveUp(source, options);
  const hasFailed = assembly.diagnostics.some(isError) && source.length <= Limit.sourceBytes;
  const kind = hasFailed ? foreignKind(source) : undefined;
  if (kind === undefined) return assembly;
  const advice =
    kind === BINARY_AS_TEXT ? 'Read it as a buffer' : 'TMCL source is needed, as in a .tmc file';
  const place = startOf(options.fileName ?? UNNAMED);
  return { commands: [], diagnostics: [diagnostic('error', place, `This is ${kind}. ${advice}`)] };
}

/** The commands, or TMCL_ASSEMBLY with one line for each error and all diagnostics as `cause`. */
export function assembleOrThrow(
  source: string,
  options: AssembleOptions = {},
  onWarning?: (text: string) => void,
): Command[] {
  const { commands, diagnostics } = assemble(source, options);
  const errors = diagnostics.filter(isError);
  if (errors.length > 0) {
    const text = errors.map(formatDiagnostic).join('\n');
    throw new TmclError('TMCL_ASSEMBLY', text, { cause: diagnostics });
  }
  for (const warning of diagnostics) onWarning?.(formatDiagnostic(warning));
  return commands;
}

import { TmclError } from '../errors';
import type { Command } from '../protocol/command';
import { instructionByMnemonic, Op } from '../protocol/instructions';
import { formatCommand } from '../protocol/mnemonic';
import { COORDINATE_EEPROM } from '../protocol/parameter-numbers';
import {
  type Diagnostic,
  diagnostic,
  FatalSourceError,
  formatDiagnostic,
  Report,
  SourceError,
} from './diagnostics';
import { SourceReader } from './source-reader';
import { encodeStatement, type Rounding } from './statement';

const SETTERS: readonly number[] = [Op.SAP, Op.SGP, Op.SCO];
/** What makes a list of settings a program that can be run by itself, and changes no value. */
const TRIMMINGS: readonly number[] = [Op.STAP, Op.STGP, Op.STOP];

export type SettingsSource =
  /** Its SAP, SGP and SCO lines, and its STAP, STGP and STOP lines. Each in their order. */
  | { readonly kind: 'settings'; readonly settings: Command[]; readonly others: Command[] }
  /** With the first line that makes it one. */
  | { readonly kind: 'program'; readonly line: number; readonly instruction: string }
  | { readonly kind: 'faulty'; readonly error: TmclError };

/** A program may round. A setting that is written as a fraction is a mistake. */
function refuseFraction({ place, exact, caution }: Rounding): never {
  throw new SourceError(place, `A setting takes a whole number, not ${exact}${caution}`);
}

function faulty(diagnostics: Diagnostic[]): SettingsSource {
  const message = diagnostics.map(formatDiagnostic).join('\n');
  return {
    kind: 'faulty',
    error: new TmclError('TMCL_INVALID_INPUT', message, { cause: diagnostics }),
  };
}

/** Settings in the form of source, as the TMCL-IDE exports them and as people then add to them. */
export function parseSettingsExport(source: string): SettingsSource {
  const report = new Report();
  const reader = new SourceReader(report, undefined);
  try {
    reader.read({ file: 'settings', source });
  } catch (error) {
    if (!(error instanceof FatalSourceError)) throw error;
    return faulty([diagnostic('error', error.place, error.message)]);
  }
  reader.symbols.calculateConstants(report);
  const [settings, others]: [Command[], Command[]] = [[], []];
  let hasStopped = false;
  for (const statement of reader.statements) {
    const command = report.attempt(() =>
      encodeStatement(statement, reader.symbols, refuseFraction),
    );
    const { line, text } = statement.head;
    if (!command) {
      // Nobody should mend the lines of a file that is of the wrong kind anyway.
      const named = instructionByMnemonic(text);
      if (!named || [...SETTERS, ...TRIMMINGS].includes(named.opcode)) continue;
      return { kind: 'program', line, instruction: named.mnemonic };
    }
    if (TRIMMINGS.includes(command.opcode) || copiesCoordinate(command)) others.push(command);
    else if (SETTERS.includes(command.opcode) && !hasStopped) settings.push(command);
    else {
      const instruction = formatCommand(command) + (hasStopped ? ' after a STOP' : '');
      return { kind: 'program', line, instruction };
    }
    hasStopped ||= command.opcode === Op.STOP;
  }
  return report.hasErrors ? faulty(report.diagnostics) : { kind: 'settings', settings, others };
}

function copiesCoordinate({ opcode, motor }: Command): boolean {
  return opcode === Op.SCO && motor === COORDINATE_EEPROM;
}

import { TmclError } from '../errors';
import { quote } from '../numbers';
import { formatDiagnostic, Report, SourceError } from './diagnostics';
import { Limit, SOURCE_TOO_LARGE } from './limits';
import { encodeStatement } from './statement';
import { Symbols } from './symbols';
import { codeLines, type Token, tokenize } from './tokens';

export interface ExportedSetting {
  readonly motor: number;
  readonly parameter: number;
  readonly value: number;
}

function readSetting(head: Token, rest: Token[]): ExportedSetting {
  if (head.text.toUpperCase() !== 'SAP') {
    throw new SourceError(head, `A settings export has only SAP lines, not ${quote(head.text)}`);
  }
  const { type, motor, value } = encodeStatement({ head, rest }, new Symbols());
  return { motor, parameter: type, value };
}

/** The SAP lines that the TMCL-IDE exports, in their order. They include read-only parameters. */
export function parseSettingsExport(source: string): ExportedSetting[] {
  if (source.length > Limit.sourceBytes)
    throw new TmclError('TMCL_INVALID_INPUT', SOURCE_TOO_LARGE);
  const report = new Report();
  const settings = codeLines(source).flatMap((code, index) => {
    const [head, ...rest] = tokenize(code, 'settings', index + 1);
    return (head && report.attempt(() => readSetting(head, rest))) ?? [];
  });
  if (report.hasErrors) {
    const { diagnostics } = report;
    const message = diagnostics.map(formatDiagnostic).join('\n');
    throw new TmclError('TMCL_INVALID_INPUT', message, { cause: diagnostics });
  }
  if (settings.length > 0) return settings;
  throw new TmclError('TMCL_INVALID_INPUT', 'The settings export has no SAP line');
}

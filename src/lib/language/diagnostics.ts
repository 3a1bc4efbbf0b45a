import { Limit } from './limits';

/** A stretch of one line. Lines and columns count from 1, and a tab is one column. */
export interface Place {
  readonly file: string;
  readonly line: number;
  readonly column: number;
  readonly length: number;
}

export interface Diagnostic extends Place {
  readonly severity: 'error' | 'warning';
  readonly message: string;
}

/** A mistake in the source, which ends the work on one statement. */
export class SourceError extends Error {
  constructor(
    readonly place: Place,
    message: string,
  ) {
    super(message);
  }
}

/** A well-formed number that does not fit its field. */
export class FieldRangeError extends SourceError {}

/** A mistake after which the rest of the source is not worth reading. */
export class FatalSourceError extends SourceError {}

export function diagnostic(
  severity: Diagnostic['severity'],
  { file, line, column, length }: Place,
  message: string,
): Diagnostic {
  return { severity, file, line, column, length, message };
}

/** `file:line:column: text`, which editors and terminals turn into a link. */
export function formatDiagnostic({ severity, file, line, column, message }: Diagnostic): string {
  return `${file}:${line}:${column}: ${severity === 'warning' ? 'warning: ' : ''}${message}`;
}

/** Collects diagnostics in the order in which they are found, up to the limit. */
export class Report {
  readonly diagnostics: Diagnostic[] = [];
  private readonly counts = { error: 0, warning: 0 };
  /** A faulty constant throws the same error at each use. */
  private readonly seen = new Set<SourceError>();

  get hasErrors(): boolean {
    return this.counts.error > 0;
  }

  get isFull(): boolean {
    return this.counts.error > Limit.diagnostics;
  }

  add(severity: Diagnostic['severity'], place: Place, message: string): void {
    const count = ++this.counts[severity];
    if (count > Limit.diagnostics + 1) return;
    const text = count > Limit.diagnostics ? `Further ${severity}s are not listed` : message;
    this.diagnostics.push(diagnostic(severity, place, text));
  }

  /** Does one statement's work, and notes its mistake if it has one. */
  attempt<T>(work: () => T): T | undefined {
    if (this.isFull) return undefined;
    try {
      return work();
    } catch (error) {
      if (!(error instanceof SourceError) || error instanceof FatalSourceError) throw error;
      if (!this.seen.has(error)) this.add('error', error.place, error.message);
      this.seen.add(error);
      return undefined;
    }
  }
}

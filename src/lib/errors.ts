/** Flows switch on these, and PLCs on their place in the list. So it only grows, at its end. */
export const ERROR_CODES = [
  'TMCL_INVALID_CONFIG',
  'TMCL_INVALID_INPUT',
  'TMCL_OUT_OF_RANGE',
  'TMCL_UNSUPPORTED',
  'TMCL_NOT_CONNECTED',
  'TMCL_TIMEOUT',
  'TMCL_OUTCOME_UNKNOWN',
  'TMCL_REJECTED',
  'TMCL_QUEUE_FULL',
  'TMCL_CANCELLED',
  'TMCL_NOT_REFERENCED',
  'TMCL_STALLED',
  'TMCL_DEVIATION',
  'TMCL_LIMIT_SWITCH',
  'TMCL_DRIVER_FAULT',
  'TMCL_MOTION_TIMEOUT',
  'TMCL_MODULE_RESTARTED',
  'TMCL_ASSEMBLY',
  'TMCL_VERIFY',
  'TMCL_NO_SUPPLY',
  'TMCL_DISABLED',
  'TMCL_NOT_TRIGGERED',
  'TMCL_WATCHDOG',
] as const;

export type ErrorCode = (typeof ERROR_CODES)[number];

/** Every failure of this package. Detail goes in `cause`, which a Catch node passes on. */
export class TmclError extends Error {
  override readonly name = 'TmclError';

  constructor(
    readonly code: ErrorCode,
    message: string,
    options?: ErrorOptions,
  ) {
    super(message, options);
  }
}

export function hasCode(error: unknown, ...codes: ErrorCode[]): error is TmclError {
  return error instanceof TmclError && codes.includes(error.code);
}

/** The module could not be reached, as opposed to something being wrong with the request. */
export function isOutage(error: unknown): boolean {
  return hasCode(error, 'TMCL_TIMEOUT', 'TMCL_NOT_CONNECTED', 'TMCL_CANCELLED');
}

/** The text of anything that was thrown. */
export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

export function toError(thrown: unknown): Error {
  return thrown instanceof Error ? thrown : new Error(String(thrown));
}

export const Exit = { ok: 0, failed: 1, usage: 2 } as const;

/** The call itself is wrong, so the usage is printed after the message. */
export class UsageError extends Error {}

/** Ours, or one from `parseArgs`. */
export function isUsageError(error: unknown): boolean {
  if (error instanceof UsageError) return true;
  return error instanceof Error && 'code' in error && /^ERR_PARSE_ARGS/.test(String(error.code));
}

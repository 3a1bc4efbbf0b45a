import { messageOf, TmclError } from '../../errors';

const MISSING =
  'it does not exist. Check the cable and the name, and in Docker pass the device to the container';
const NOT_PERMITTED =
  "permission denied. Add the user that runs Node-RED to the port's group, usually dialout, and log in again";
const LOCKED = 'another program has locked it. Close that program, such as the TMCL-IDE';

/** The binding gives no error codes, only the system's words. Windows denies access to a busy port. */
const REASONS: readonly (readonly [RegExp, string])[] = [
  [/ENOENT|ENOTDIR|No such file|File not found/, MISSING],
  [/Cannot lock port|resource busy|Access denied/i, LOCKED],
  [/EACCES|Permission denied|not permitted/, NOT_PERMITTED],
  [/Inappropriate ioctl|Not a tty/, 'it is not a serial port. Choose one from the list of ports'],
];

export function cannotOpen(path: string, reason: string, cause?: unknown): TmclError {
  return new TmclError('TMCL_NOT_CONNECTED', `Cannot open ${path}: ${reason}.`, { cause });
}

/** Turns what the system said into a cause and a remedy. */
export function explainOpenFailure(path: string, cause: unknown): TmclError {
  if (cause instanceof TmclError) return cause;
  const said = messageOf(cause);
  const known = REASONS.find(([pattern]) => pattern.test(said));
  return cannotOpen(path, known?.[1] ?? `${said}. Check the device and the baud rate`, cause);
}

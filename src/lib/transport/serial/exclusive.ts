import { spawn } from 'node:child_process';

/**
 * Linux refuses to open a terminal that is marked exclusive (TIOCEXCL), except for root. Neither
 * Node nor the binding can make that call, but Perl can, and every Debian has it.
 *
 * The mark can outlast its maker, on a pseudo-terminal or a port that someone else has open, and
 * would then lock us out too. So Perl stays until its input closes, as it does when we crash, and
 * takes the mark off (TIOCNXCL). It ignores the signals that end a whole service at once.
 */
const GUARD = `
  $SIG{$_} = 'IGNORE' for qw(HUP INT TERM PIPE);
  open(PORT, '<&=3') and ioctl(PORT, 0x540C, 0) or exit;
  syswrite(STDOUT, 'taken');
  <STDIN>;
  ioctl(PORT, 0x540D, 0);
`;

export type Release = () => Promise<void>;

/** Keeps out programs that ignore the binding's lock, where that is possible. Never rejects. */
export async function takeExclusively(fd: number | null): Promise<Release | undefined> {
  if (process.platform !== 'linux' || fd === null) return undefined;
  try {
    // As one of the first three descriptors, the port would be made blocking.
    const guard = spawn('perl', ['-e', GUARD], { stdio: ['pipe', 'pipe', 'ignore', fd] });
    const ended = new Promise((resolve) => guard.on('error', resolve).on('close', resolve));
    await Promise.race([ended, new Promise((resolve) => guard.stdout?.on('data', resolve))]);
    return async () => {
      guard.stdin?.destroy();
      await ended;
    };
  } catch {
    // Out of memory, or not permitted to start programs: the lock alone has to do.
    return undefined;
  }
}

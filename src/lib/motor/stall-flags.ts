import type { Executed } from '../arbiter/request';
import { Op } from '../protocol/instructions';
import { AP, ErrorFlag } from '../protocol/parameter-numbers';
import { startsMotion } from '../protocol/traits';
import { Signal } from '../async/signal';

export type StallReason = keyof typeof ErrorFlag;

const REASONS = ['stall', 'deviation'] as const;
/** The firmware checks about every 10 ms, so a flag that is clear for less may be the same fault. */
const RAISED_AGAIN_WITHIN_MS = 30;

/**
 * Parameter 207 clears when it is read, so every reading of it passes here, whoever asked for it,
 * and each stall is announced once.
 */
export class StallFlags {
  readonly raised = new Signal<StallReason>();
  /** `unprobed` lasts until the first reading, which tells of the time before we came. */
  firmware: 'unprobed' | 'hasFlags' | 'lacksFlags' = 'unprobed';
  readAtMs = -Infinity;
  /** The first reading had a flag set. */
  wasRaisedBefore = false;
  private readingLost = false;
  private lastFlags = 0;
  private flaggedAtMs = -Infinity;

  /** Whether flags that read 0 prove that the motor has not stalled. */
  get areConclusive(): boolean {
    return this.firmware === 'hasFlags' && !this.readingLost;
  }

  forget(): void {
    this.firmware = 'unprobed';
    this.readingLost = false;
    this.lastFlags = 0;
  }

  /** For a stall that was told from other signs. */
  infer(reason: StallReason): void {
    if (this.firmware === 'lacksFlags') this.lastFlags = 0;
    this.take(ErrorFlag[reason]);
  }

  observe({ command, reply, repeated, sentAtMs }: Executed): void {
    if (reply && startsMotion(command)) {
      this.readingLost = false;
      this.lastFlags = 0;
    } else if (command.opcode === Op.GAP && command.type === AP.extendedErrorFlags) {
      this.readingLost ||= repeated;
      if (!reply) return;
      this.readAtMs = sentAtMs;
      if (this.firmware === 'unprobed') {
        this.lastFlags = reply.value;
        this.wasRaisedBefore = reply.value !== 0;
      }
      this.firmware = 'hasFlags';
      if (reply.value !== 0) this.flaggedAtMs = sentAtMs;
      if (reply.value !== 0 || sentAtMs - this.flaggedAtMs > RAISED_AGAIN_WITHIN_MS)
        this.take(reply.value);
    }
  }

  /** A deviation that lasts may raise its flag again and again, so only a new flag counts. */
  private take(flags: number): void {
    const fresh = flags & ~this.lastFlags;
    this.lastFlags = flags;
    if (flags !== 0) this.readingLost = false;
    for (const reason of REASONS) {
      if (fresh & ErrorFlag[reason]) this.raised.emit(reason);
    }
  }
}

import type { Clock, Timer } from '../../async/clock';
import { command } from '../../protocol/command';
import { decodeReply, encodeRequest, FRAME_BYTES, hasValidChecksum } from '../../protocol/frames';
import { Control } from '../../protocol/instructions';
import { Status } from '../../protocol/status';

/** A module in binary mode drops the text that it has overheard after 5 ms of silence. */
const SILENCE_MS = 10;
const TRIES = 2;

export interface HandshakeOptions {
  readonly address: number;
  readonly clock: Clock;
  /** How long an answer may take. There may be none. */
  readonly answerMs: number;
  readonly write: (bytes: Buffer) => void;
  /** `confirmed` if the module answered, which shows that it was in binary mode. */
  readonly onDone: (confirmed: boolean) => void;
}

/** Sends one module command 139. To a module that is in ASCII mode already, that is mere noise. */
export class Handshake {
  private timer: Timer;
  private tries = 0;
  private heard = Buffer.alloc(0);

  constructor(private readonly options: HandshakeOptions) {
    this.timer = options.clock.after(SILENCE_MS, () => this.ask());
  }

  hear(bytes: Buffer): void {
    if (this.tries === 0) return;
    const heard = Buffer.concat([this.heard, bytes]);
    this.heard = heard.subarray(1 - FRAME_BYTES);
    for (let offset = 0; offset + FRAME_BYTES <= heard.length; offset++) {
      if (!hasValidChecksum(heard, offset)) continue;
      const { status, opcode } = decodeReply(0, heard, offset + 1);
      if (status === Status.ok && opcode === Control.enterAscii) {
        this.finish(true);
        return;
      }
      // On USB, leftover text spoils one frame however long ago it came.
      if (status === Status.badChecksum && opcode === 0 && this.tries < TRIES) {
        this.ask();
        return;
      }
    }
  }

  cancel(): void {
    this.timer.cancel();
  }

  private ask(): void {
    const { address, clock, answerMs, write } = this.options;
    this.cancel();
    this.tries++;
    this.heard = Buffer.alloc(0);
    this.timer = clock.after(answerMs, () => this.finish(false));
    write(encodeRequest(address, command(Control.enterAscii)));
  }

  private finish(confirmed: boolean): void {
    this.cancel();
    this.options.onDone(confirmed);
  }
}

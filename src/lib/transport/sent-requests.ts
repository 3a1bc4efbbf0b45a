import { type Command, type Reply, sameCommand } from '../protocol/command';
import { decodeCommand, decodeReply, type StandardReply } from '../protocol/frames';
import { Control } from '../protocol/instructions';
import { isKnownStatus, isRejection, Status } from '../protocol/status';
import { replyLayout } from '../protocol/traits';

const REMEMBERED = 8;
/** Such as `1140V119`; a B stands for the boot loader. A 7-byte CAN reply lacks the last digit. */
const VERSION_TEXT = /^[0-9A-Z -]{3,4}[VB][0-9.]{2,4}$/;
const SPECIAL = { address: undefined, status: Status.ok, value: 0 };

/** The last few requests of a link, to tell echoes and special replies from standard ones. */
export class SentRequests {
  /** How the reply to the latest request is laid out. */
  layout: ReturnType<typeof replyLayout> = 'standard';
  private readonly recent: { address: number; command: Command }[] = [];

  add(address: number, command: Command): void {
    this.layout = replyLayout(command);
    if (this.recent.push({ address, command }) > REMEMBERED) this.recent.shift();
  }

  includes(address: number, command: Command): boolean {
    for (const sent of this.recent) {
      if (sent.address === address && sameCommand(sent.command, command)) return true;
    }
    return false;
  }

  /** The version text, if it is expected. It has no checksum, so its form is all that marks it. */
  readText(host: number, bytes: Buffer, start = 0, end = bytes.length): Reply | undefined {
    if (this.layout !== 'text') return undefined;
    const text = bytes.toString('latin1', start, end);
    if (!VERSION_TEXT.test(text)) return undefined;
    return { ...SPECIAL, host, opcode: Control.version, text };
  }

  /** The seven bytes at `offset` as a standard reply, or as the stored instruction expected. */
  readReply(host: number, bytes: Buffer, offset: number): Reply | undefined {
    const reply = decodeReply(host, bytes, offset);
    if (this.layout === 'stored' && !this.explains(reply)) {
      const stored = decodeCommand(bytes, offset);
      return { ...SPECIAL, host, opcode: Control.readProgram, value: stored.value, stored };
    }
    return isKnownStatus(reply.status) ? reply : undefined;
  }

  /** Whether more than a checksum shows that a frame starts where this reply was read. */
  vouchesFor(reply: Reply): boolean {
    const { address, opcode, text } = reply;
    if (address === undefined || opcode === undefined) return text !== undefined;
    const latest = this.recent.at(-1);
    if (address === latest?.address && opcode === latest.command.opcode) return true;
    return this.explains({ ...reply, address, opcode });
  }

  /** Whether bytes that could be something else are a standard reply to one of the requests. */
  explains({ address, status, opcode }: StandardReply): boolean {
    if (opcode === Control.positionEvent) return status === Status.event;
    // Low type numbers are common in programs, so they count as a status only beside opcode 134.
    const plausible =
      status === Status.ok ||
      status === Status.stored ||
      (isRejection(status) && opcode === Control.readProgram);
    return (
      plausible &&
      this.recent.some(
        (sent) => (sent.address & 0xff) === address && sent.command.opcode === opcode,
      )
    );
  }
}

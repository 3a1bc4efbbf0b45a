import { TmclError } from '../errors';
import type { Command, Reply } from '../protocol/command';
import { decodeCommand, encodeRequest, FRAME_BYTES, hasValidChecksum } from '../protocol/frames';
import type { ByteChannel, Link, LinkListener, Target } from './link';
import { SentRequests } from './sent-requests';
import { wireMs } from './wire-time';

const NOTHING = Buffer.alloc(0);

/** Nine-byte frames on a byte stream that may split, join, echo or damage them. */
export class BinaryLink implements Link {
  readonly framing = 'binary';
  readonly name: string;
  readonly exchangeMs: number;
  readonly diesSilently: boolean | undefined;
  private readonly sent = new SentRequests();
  private unread = NOTHING;

  constructor(private readonly channel: ByteChannel) {
    this.name = channel.name;
    this.diesSilently = channel.diesSilently;
    this.exchangeMs = wireMs(2 * FRAME_BYTES, channel.bitsPerSecond);
  }

  open(listener: LinkListener): Promise<void> {
    this.unread = NOTHING;
    return this.channel.open({
      onData: (bytes) => {
        const replies = this.parse(bytes);
        if (replies.length > 0) listener.onReplies(replies);
      },
      onLost: (error) => listener.onLost(error),
    });
  }

  refusal({ address }: Target): TmclError | undefined {
    if (address <= 0xff) return undefined;
    const text = `Address ${address} does not fit on ${this.name}: serial addresses end at 255.`;
    return new TmclError('TMCL_INVALID_CONFIG', text);
  }

  send({ address }: Target, command: Command): void {
    // Bytes from before a request are no part of its reply.
    this.unread = NOTHING;
    this.sent.add(address, command);
    this.channel.write(encodeRequest(address, command));
  }

  close(): Promise<void> {
    return this.channel.close();
  }

  /** Slides on by one byte wherever no frame starts, which finds the way back after any damage. */
  private parse(chunk: Buffer): Reply[] {
    const bytes = this.unread.length > 0 ? Buffer.concat([this.unread, chunk]) : chunk;
    const replies: Reply[] = [];
    let offset = 0;
    while (offset + FRAME_BYTES <= bytes.length) {
      const frame = this.frameAt(bytes, offset);
      if (frame && frame !== 'echo') replies.push(frame);
      // A stray byte and most of a reply can pass the checksum, and must not use that reply up.
      offset += frame === 'echo' || (frame && this.sent.vouchesFor(frame)) ? FRAME_BYTES : 1;
    }
    this.unread = offset < bytes.length ? Buffer.from(bytes.subarray(offset)) : NOTHING;
    return replies;
  }

  private frameAt(bytes: Buffer, offset: number): Reply | 'echo' | undefined {
    const host = bytes.readUInt8(offset);
    const text = this.sent.readText(host, bytes, offset + 1, offset + FRAME_BYTES);
    if (text) return text;
    if (!hasValidChecksum(bytes, offset)) return undefined;
    if (this.sent.includes(host, decodeCommand(bytes, offset + 1))) return 'echo';
    return this.sent.readReply(host, bytes, offset + 1);
  }
}

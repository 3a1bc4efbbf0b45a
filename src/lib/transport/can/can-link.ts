import { TmclError } from '../../errors';
import type { Command, Reply } from '../../protocol/command';
import { decodeReply, encodeRequest, LAST_CAN_ID } from '../../protocol/frames';
import type { CanChannel, CanFrame, Link, LinkListener, Target, Written } from '../link';
import { SentRequests } from '../sent-requests';

const DATA_BYTES = 7;
/** A frame of seven bytes with the usual share of stuff bits. */
const FRAME_BITS = 115;

/** Bytes 1..7 of the serial frames, with the CAN id in place of byte 0. */
export class CanLink implements Link {
  readonly framing = 'can';
  readonly name: string;
  readonly exchangeMs: number;
  /** By reply id, since each has a request of its own in flight. */
  private readonly sent = new Map<number, SentRequests>();

  constructor(private readonly channel: CanChannel) {
    const { name, bitsPerSecond } = channel;
    this.name = name;
    this.exchangeMs = bitsPerSecond && (2 * FRAME_BITS * 1000) / bitsPerSecond;
  }

  open(listener: LinkListener): Promise<void> {
    return this.channel.open({
      onData: (frame) => {
        const reply = this.parse(frame);
        if (reply) listener.onReplies([reply]);
      },
      onLost: (error) => listener.onLost(error),
    });
  }

  refusal({ address, replyId }: Target): TmclError | undefined {
    const id = Math.max(address, replyId);
    if (id <= LAST_CAN_ID) return undefined;
    const text = `Id ${id} does not fit on ${this.name}: CAN ids end at ${LAST_CAN_ID}.`;
    return new TmclError('TMCL_INVALID_CONFIG', text);
  }

  send({ address, replyId }: Target, command: Command): Written {
    const sent = this.sent.get(replyId) ?? new SentRequests();
    this.sent.set(replyId, sent);
    sent.add(address, command);
    // A reply is as long as its request, and the version text has eight characters.
    const data = Buffer.alloc(sent.layout === 'text' ? DATA_BYTES + 1 : DATA_BYTES);
    encodeRequest(0, command).copy(data, 0, 1, 1 + DATA_BYTES);
    return this.channel.write({ id: address, data });
  }

  close(): Promise<void> {
    return this.channel.close();
  }

  private parse({ id, data }: CanFrame): Reply | undefined {
    if (data.length < DATA_BYTES || data.length > DATA_BYTES + 1) return undefined;
    const sent = this.sent.get(id);
    if (sent) return sent.readText(id, data) ?? sent.readReply(id, data, 0);
    // A module that answers under another id than expected: a bus scan learns that id from it.
    const reply = decodeReply(id, data);
    return [...this.sent.values()].some((other) => other.explains(reply)) ? reply : undefined;
  }
}

import { TmclError } from '../../../src/lib/errors';

/** Sits between a bus node and its simulator: records the frames, and does harm on demand. */
export class Wire {
  /** Every request so far, as `[opcode, type, motor, value]`. Empty it to start a new record. */
  frames: number[][] = [];
  /** Gives the bytes that the host gets in place of a reply, or nothing to lose it. */
  tamper: (reply: Buffer) => Buffer | undefined = (reply) => reply;
  isCut = false;
  private listener;

  /** The frames with one of these opcodes. */
  sent(...opcodes: number[]) {
    return this.frames.filter(([opcode]) => opcodes.includes(opcode));
  }

  loseRepliesTo(opcode: number) {
    this.tamper = (reply) => (reply[3] === opcode ? undefined : reply);
  }

  /** Rewrites the replies that `edit` changes, with a checksum to match. */
  editReplies(edit: (reply: Buffer) => void) {
    this.tamper = (original) => {
      const reply = Buffer.from(original);
      edit(reply);
      reply[8] = reply.subarray(0, 8).reduce((sum, byte) => sum + byte) & 0xff;
      return reply;
    };
  }

  cut() {
    this.isCut = true;
    this.listener?.onLost(this.unplugged());
  }

  around(channel) {
    return {
      name: channel.name,
      bitsPerSecond: channel.bitsPerSecond,
      open: (listener) => {
        if (this.isCut) return Promise.reject(this.unplugged());
        this.listener = listener;
        const onData = (bytes) => {
          const reply = this.tamper(bytes);
          if (reply) listener.onData(reply);
        };
        return channel.open({ ...listener, onData });
      },
      write: (bytes: Buffer) => {
        if (bytes.length === 9) this.frames.push([...bytes.subarray(1, 4), bytes.readInt32BE(4)]);
        channel.write(bytes);
      },
      close: () => channel.close(),
    };
  }

  private unplugged() {
    return new TmclError('TMCL_NOT_CONNECTED', 'The cable is out.');
  }
}

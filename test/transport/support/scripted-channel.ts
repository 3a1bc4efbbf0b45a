import { TmclError } from '../../../src/lib/errors';

/** A channel whose other end is the test. */
export function scriptedChannel(bitsPerSecond = 0) {
  let listener;
  const written = [];
  return {
    name: 'the test line',
    bitsPerSecond,
    written,
    /** Called with each write. */
    onWrite: undefined,
    get isOpen() {
      return listener !== undefined;
    },
    async open(newListener) {
      listener = newListener;
    },
    write(data) {
      if (!listener) return;
      written.push(data);
      this.onWrite?.(data);
    },
    async close() {
      listener = undefined;
    },
    /** All bytes written since the last call, as text. */
    takeText: () => Buffer.concat(written.splice(0)).toString('latin1'),
    /** Spoils a buffer afterwards, as a port that reuses it would. */
    receive(data) {
      if (typeof data !== 'string' && !Buffer.isBuffer(data)) return listener?.onData(data);
      const copy = Buffer.from(data, 'latin1');
      listener?.onData(copy);
      copy.fill(0xee);
    },
    /** Cuts the bytes into pieces of the given sizes, and a rest. */
    receiveInPieces(bytes, sizes) {
      let offset = 0;
      for (const size of sizes) this.receive(bytes.subarray(offset, (offset += size)));
      this.receive(bytes.subarray(offset));
    },
    lose() {
      const lost = listener;
      listener = undefined;
      lost.onLost(new TmclError('TMCL_NOT_CONNECTED', 'Lost the test line.'));
    },
  };
}

/** A listener for a link or a channel that keeps what it is told. */
export function recorder() {
  const heard = { replies: [], data: [], losses: [] };
  return {
    ...heard,
    onReplies: (replies) => heard.replies.push(...replies),
    onData: (data) => heard.data.push(Buffer.isBuffer(data) ? Buffer.from(data) : data),
    onLost: (error) => heard.losses.push(error),
  };
}

export const MODULE_1 = { address: 1, replyId: 2 };

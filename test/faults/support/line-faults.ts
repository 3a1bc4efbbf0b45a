const STRANGER = 9;
const FOREIGN_VALUE = 777_777;

/**
 * What can happen to one exchange. Each fault passes the request `out`, or the reply `back`, in its
 * own way. Damage is of the kind that a framing can notice: wire-limits.test.ts has the rest.
 */
export const FAULTS = {
  loseRequest: { request() {} },
  loseReply: { reply() {} },
  delayRequest: { request: (data, { out, ms }) => out(data, ms) },
  delayReply: { reply: (data, { back, ms }) => back(data, ms) },
  // A CAN controller drops a frame that fails its CRC.
  damageRequest: { request: (data, wire) => isCan(wire) || wire.out(damaged(data, wire)) },
  damageReply: { reply: (data, wire) => isCan(wire) || wire.back(damaged(data, wire)) },
  splitReply: {
    reply(data, wire) {
      if (isCan(wire)) return wire.back(data, wire.ms);
      const cut = 1 + (wire.seed % (data.length - 1));
      wire.back(data.subarray(0, cut));
      wire.back(data.subarray(cut), wire.ms);
    },
  },
  duplicateReply: {
    reply(data, { back, ms }) {
      back(data);
      back(data, ms % 90);
    },
  },
  echo: {
    request(data, { out, back }) {
      back(data);
      out(data);
    },
  },
  strayBeforeRequest: {
    request(data, wire) {
      wire.out(isCan(wire) ? data : Buffer.concat([stray(wire).map((byte) => byte | 0x80), data]));
    },
  },
  strayBeforeReply: {
    reply(data, wire) {
      wire.back(isCan(wire) ? { id: data.id, data: stray(wire).subarray(0, 6) } : stray(wire));
      wire.back(data);
    },
  },
  foreignReply: {
    reply(data, wire) {
      wire.back(foreignReply(wire));
      wire.back(data);
    },
  },
};

function isCan({ framing }) {
  return framing === 'can';
}

function damaged(data, { framing, seed }) {
  const copy = Buffer.from(data);
  copy[seed % copy.length] ^= framing === 'ascii' ? 0x80 : 1 + (seed % 255);
  return copy;
}

function stray({ seed }) {
  const byte = (_, index) => Math.imul(seed + index + 1, 0x9e3779b1) >>> 24;
  return Buffer.from(Array.from({ length: 1 + (seed % 12) }, byte));
}

/** Another module's well-formed answer to the very opcode that was asked. */
function foreignReply({ framing, target, command }) {
  if (framing === 'ascii') return Buffer.from(`BI 100 ${FOREIGN_VALUE}\r`);
  const frame = Buffer.from([2, STRANGER, 100, command.opcode, 0, 0, 0, 0, 0]);
  frame.writeInt32BE(FOREIGN_VALUE, 4);
  frame[8] = frame.reduce((sum, byte) => sum + byte);
  return framing === 'can' ? { id: target.replyId, data: frame.subarray(1, 8) } : frame;
}

import { encodeReply, encodeRequest, FRAME_BYTES } from '../../protocol/frames';
import type { Outcome } from '../outcome';

/** The nine bytes of a reply, in whichever of the three layouts it has. */
export function replyFrame(
  host: number,
  address: number,
  opcode: number,
  outcome: Outcome,
): Buffer {
  const { status, value = 0, stored, text } = outcome;
  if (stored) return encodeRequest(host, stored);
  if (text === undefined)
    return encodeReply({ host, address: address & 0xff, status, opcode, value });
  const frame = Buffer.alloc(FRAME_BYTES, host);
  frame.write(text, 1, 'latin1');
  return frame;
}

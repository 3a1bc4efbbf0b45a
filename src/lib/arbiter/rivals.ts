import { command, type Reply, sameCommand } from '../protocol/command';
import { Status } from '../protocol/status';
import type { Ledger } from './ledger';

/** A module on the lane. */
interface Speaker {
  readonly target: { readonly address: number };
  readonly ledger: Ledger;
}

/** Noise that has damaged one request may well damage the next ones. */
const OWN_COMPLAINTS = 3;
/** Another module complains only if the damage has made the address its own. */
const FOREIGN_COMPLAINTS = 1;

/**
 * A reply without an address could be another module's, and any standard reply can pass for a
 * stored instruction. Counts the frames that could look like this one without being the answer.
 */
export function countRivals(
  reply: Reply,
  asked: Speaker,
  lane: Iterable<Speaker>,
  sentAtMs: number,
): number {
  let rivals = complaintsLike(reply, asked);
  for (const speaker of lane) {
    const isLateSpecial = speaker !== asked && speaker.ledger.mayGiveAddressless(reply, sentAtMs);
    if (isLateSpecial || mayBeStandardReply(reply, speaker)) rivals++;
  }
  return rivals;
}

/** "Bad checksum" from module 4 has the bytes of `MVP REL, 0, 0`. */
function complaintsLike({ stored }: Reply, { target }: Speaker): number {
  if (!stored || !sameCommand(stored, command(stored.opcode, Status.badChecksum))) return 0;
  return stored.opcode === target.address ? OWN_COMPLAINTS : FOREIGN_COMPLAINTS;
}

/** A standard reply has its address and opcode where an instruction has opcode and motor. */
function mayBeStandardReply({ stored }: Reply, { target, ledger }: Speaker): boolean {
  return (
    stored?.opcode === (target.address & 0xff) && ledger.mayStillAnswer({ opcode: stored.motor })
  );
}

import type { Command, Reply } from '../protocol/command';
import { Status } from '../protocol/status';
import type { Station } from './station';
import type { LinkWarnings } from './warnings';

/**
 * Looks into a reply that is not to the frame in flight. If no earlier frame waits for it either,
 * it is a second module's, or the answer to another host.
 */
export function noteIfStray(
  reply: Reply,
  inFlight: Command | undefined,
  stations: readonly Station[],
  warnings: LinkWarnings,
  nowMs: number,
): void {
  // Noise draws complaints about a checksum, and a special reply does not say whose it is.
  if (reply.status === Status.badChecksum || reply.address === undefined) return;
  const senders = stations.filter((station) => station.mayHaveSent(reply));
  if (senders.some(({ ledger }) => ledger.expects(reply))) return;
  for (const { ledger } of senders) ledger.surplus(reply, nowMs);

  // On USB, or under its secondary address, a module answers us by another name.
  if (inFlight && reply.opcode === inFlight.opcode) return;
  if (senders.some(({ ledger }) => ledger.rollCall?.isDue)) return;
  // On CAN, other hosts may well have modules of their own with the same reply id.
  const isCan = stations.some(({ ledger }) => ledger.rollCall);
  if (senders.length > 0 || !isCan) warnings.unaskedReply(nowMs);
}

import { decodeCommand } from '../../protocol/frames';
import { GP } from '../../protocol/parameter-numbers';
import type { CanFrame } from '../../transport/link';
import type { SimulatedModule } from '../module';
import { replyFrame } from './reply-frame';

const COMMAND_BYTES = 7;

/** Lets a module hear a CAN frame. A reply is as long as its request. */
export function hearCanFrame(
  module: SimulatedModule,
  { id, data }: CanFrame,
  send: (frame: CanFrame) => void,
): void {
  const { can, secondCan, reply } = module.addresses;
  const isAddressed = id === can || (id === secondCan && id !== 0);
  if (!isAddressed || !module.isPowered || module.usb || data.length < COMMAND_BYTES) return;
  const length = Math.min(data.length, COMMAND_BYTES + 1);
  module.receive(decodeCommand(data), {
    heartbeat: GP.canHeartbeat,
    reply(opcode, outcome) {
      const bytes = replyFrame(0, can, opcode, outcome).subarray(1);
      // The place of the serial checksum is empty, unless text fills it.
      if (outcome.text === undefined) bytes[COMMAND_BYTES] = 0;
      send({ id: reply, data: bytes.subarray(0, length) });
    },
  });
}

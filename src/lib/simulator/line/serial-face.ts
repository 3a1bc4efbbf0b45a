import { decodeCommand, FRAME_BYTES, hasValidChecksum } from '../../protocol/frames';
import { GP } from '../../protocol/parameter-numbers';
import { Status } from '../../protocol/status';
import { AsciiFace } from './ascii-face';
import type { SimulatedModule } from '../module';
import { refused } from '../outcome';
import { replyFrame } from './reply-frame';

/** On RS485 a frame that pauses for longer than this is dropped. */
const LONGEST_GAP_MS = 5;
const NOTHING: Buffer = Buffer.alloc(0);

export type SendBytes = (bytes: Buffer, pauseMs?: number) => void;

/** The serial receiver of one module. Like a real one it only counts bytes. */
export class SerialFace {
  private readonly ascii: AsciiFace;
  private partial = NOTHING;
  private heardAtMs = 0;

  constructor(readonly module: SimulatedModule) {
    this.ascii = new AsciiFace(module);
  }

  hear(data: Buffer, nowMs: number, send: SendBytes): void {
    const { module } = this;
    const keeps =
      this.partial.length > 0 && (module.usb || nowMs - this.heardAtMs <= LONGEST_GAP_MS);
    const bytes = keeps ? Buffer.concat([this.partial, data]) : data;
    this.partial = NOTHING;
    this.heardAtMs = nowMs;
    let offset = 0;
    while (offset < bytes.length && module.isPowered) {
      if (module.isAscii) {
        offset += this.ascii.hear(bytes.subarray(offset), send);
      } else if (bytes.length - offset < FRAME_BYTES) {
        this.partial = Buffer.from(bytes.subarray(offset));
        return;
      } else {
        this.serve(bytes, offset, send);
        // USB firmware takes one frame from its buffer and throws the rest away.
        offset = module.usb ? bytes.length : offset + FRAME_BYTES;
      }
    }
  }

  private serve(bytes: Buffer, offset: number, send: SendBytes): void {
    const { module } = this;
    const { serial, secondSerial, host } = module.addresses;
    const address = bytes[offset];
    if (!module.usb && address !== serial && (address !== secondSerial || address === 0)) return;
    if (!hasValidChecksum(bytes, offset)) {
      module.receiveDamaged();
      send(replyFrame(host, serial, 0, refused(Status.badChecksum)));
      return;
    }
    module.receive(decodeCommand(bytes, offset + 1), {
      heartbeat: GP.serialHeartbeat,
      reply(opcode, outcome) {
        send(replyFrame(host, serial, opcode, outcome), module.setting(GP.telegramPause));
      },
    });
  }
}

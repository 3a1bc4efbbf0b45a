import type { Clock } from '../../async/clock';
import { TmclError } from '../../errors';
import { LAST_CAN_ID } from '../../protocol/frames';
import type { ByteChannel, CanChannel, CanFrame } from '../../transport/link';
import { hearCanFrame } from './can-face';
import { SimulatedChannel } from './channel';
import { type ModuleOptions, SimulatedModule } from '../module';
import { createProfile, type ProfileOptions } from '../profile';
import { SerialFace } from './serial-face';

export { FIRMWARES, SIMULATED_MODELS, STAGES } from '../profile';

export interface SimulatedLineOptions extends ProfileOptions {
  readonly clock: Clock;
  /** Paces serial replies by their time on the wire. */
  readonly baudRate?: number;
}

/** With start and stop bit. */
const BITS_PER_BYTE = 10;

/** Virtual modules that share a serial line and a CAN bus. */
export class SimulatedLine {
  private readonly faces: SerialFace[] = [];
  private readonly open = new Set<ByteChannel | CanChannel>();

  constructor(private readonly options: SimulatedLineOptions) {
    // A wrong name is refused here, and not only when the first module is added.
    createProfile(options);
  }

  /** Gives the module at that serial address and CAN id. `overrides` apply only to a new one. */
  add(address: number, overrides: ModuleOptions = {}): SimulatedModule {
    const existing = this.find(address);
    if (existing) return existing;
    if (!Number.isInteger(address) || address < 0 || address > LAST_CAN_ID) {
      const message = `A simulated module needs an address from 0 to ${LAST_CAN_ID}, not ${address}.`;
      throw new TmclError('TMCL_INVALID_CONFIG', message);
    }
    const { clock, stage, firmware, model, quirks } = this.options;
    const module = new SimulatedModule(clock, address, {
      ...overrides,
      stage: overrides.stage ?? stage,
      firmware: overrides.firmware ?? firmware,
      model: overrides.model ?? model,
      quirks: overrides.quirks ?? quirks,
    });
    this.faces.push(new SerialFace(module));
    return module;
  }

  find(address: number): SimulatedModule | undefined {
    return this.faces.find(
      ({ module: { addresses } }) => addresses.serial === address || addresses.can === address,
    )?.module;
  }

  /** A host's end of the serial line. It hears the replies to its own requests only. */
  channel(): ByteChannel {
    const { clock, baudRate = 0 } = this.options;
    return new SimulatedChannel<Buffer>(clock, {
      open: this.open,
      bitsPerSecond: baudRate,
      durationMs: ({ length }) => (baudRate > 0 ? (length * BITS_PER_BYTE * 1000) / baudRate : 0),
      carry: (data, send) => {
        const nowMs = clock.nowMs();
        for (const face of this.faces) face.hear(data, nowMs, send);
      },
    });
  }

  /** A host's end of the CAN bus. It hears the replies to its own requests only. */
  canChannel(): CanChannel {
    return new SimulatedChannel<CanFrame>(this.options.clock, {
      open: this.open,
      bitsPerSecond: 0,
      durationMs: () => 0,
      carry: (frame, send) => {
        for (const { module } of this.faces) hearCanFrame(module, frame, send);
      },
    });
  }

  /** Closes every channel and cancels every timer. */
  close(): void {
    for (const channel of this.open) void channel.close();
    for (const { module } of this.faces) module.close();
  }
}

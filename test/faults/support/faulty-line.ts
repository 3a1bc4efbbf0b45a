import { TmclError } from '../../../src/lib/errors';
import { commandKey } from '../../../src/lib/protocol/command';
import { formatCommand } from '../../../src/lib/protocol/mnemonic';
import { Signal } from '../../../src/lib/async/signal';
import { hearCanFrame } from '../../../src/lib/simulator/line/can-face';
import { SimulatedModule } from '../../../src/lib/simulator/module';
import { SerialFace } from '../../../src/lib/simulator/line/serial-face';
import { CanLink } from '../../../src/lib/transport/can/can-link';
import { byteLink } from '../../../src/lib/transport/create-link';
import { FAULTS } from './line-faults';

const CAN_FRAME_MS = 0.5;
const mnemonics = new Map();

/** Remembers those without a value, which polls repeat by the million. */
function mnemonicOf(command) {
  if (command.value !== 0) return formatCommand(command);
  const key = commandKey(command);
  if (!mnemonics.has(key)) mnemonics.set(key, formatCommand(command));
  return mnemonics.get(key);
}

/**
 * Simulated modules behind a line that can go wrong. Each direction keeps its order, as a wire
 * does, so whatever is held up holds up all behind it. It is the channel of its own `link`.
 */
export class FaultyLine {
  name = 'the test line';
  /** The host has handed `{ address, command }` to the link. */
  sent = new Signal();
  /** A module has executed `{ address, command }` and answered with `{ status, value }`. */
  served = new Signal();
  /** `plugged`, `unplugged`, or `hanging`, where an open never finishes. */
  port = 'plugged';
  /** The connection carries nothing, and does not say so. A new one works. */
  isDeaf = false;
  opens = 0;
  losses = 0;
  faultsFired = 0;
  faces = [];
  armed = [];
  freeAtMs = { out: 0, back: 0 };

  constructor(clock, { framing = 'binary', baudRate = 115_200, diesSilently = false } = {}) {
    Object.assign(this, { clock, framing, diesSilently });
    this.bitsPerSecond = framing === 'can' ? 250_000 : baudRate;
    this.renewLink();
  }

  /** A link serves one bus, so a new bus on this line needs a new one. */
  renewLink() {
    const { clock, framing } = this;
    this.link = framing === 'can' ? new CanLink(this) : byteLink(this, clock, framing);
    const send = this.link.send.bind(this.link);
    this.link.send = (target, command) => {
      this.exchange = { fault: this.takeFault(command), target, command };
      this.sent.emit({ address: target.address, command, fault: this.exchange.fault?.kind });
      send(target, command);
    };
  }

  add(address, options) {
    const module = new SimulatedModule(this.clock, address, options);
    const receive = module.receive.bind(module);
    module.receive = (command, caller) =>
      receive(command, {
        heartbeat: caller.heartbeat,
        reply: (opcode, outcome) => {
          this.served.emit({ address, command, status: outcome.status, value: outcome.value });
          caller.reply(opcode, outcome);
        },
      });
    this.faces.push(new SerialFace(module));
    return module;
  }

  /**
   * Spoils `times` exchanges whose mnemonic matches `on`, after letting `skip` of them pass.
   * @param kind The name of one of `FAULTS`, or a fault of that shape.
   */
  inject(kind, { on = /^/, skip = 0, times = 1, ms = 0, seed = 0 } = {}) {
    const does = typeof kind === 'string' ? FAULTS[kind] : kind;
    if (!does) throw new Error(`No fault is called ${kind}`);
    this.armed.push({ kind, does, on, skip, times, ms, seed });
  }

  unplug() {
    const { listener } = this;
    this.port = 'unplugged';
    this.listener = undefined;
    if (!listener) return;
    this.losses++;
    listener.onLost(new TmclError('TMCL_NOT_CONNECTED', 'Lost the test line.'));
  }

  plugIn() {
    this.port = 'plugged';
  }

  async open(listener) {
    this.opens++;
    if (this.port === 'hanging') await new Promise(() => {});
    if (this.port === 'unplugged') throw new TmclError('TMCL_NOT_CONNECTED', 'No test line.');
    this.listener = listener;
    this.isDeaf = false;
    this.freeAtMs = { out: 0, back: 0 };
  }

  async close() {
    this.listener = undefined;
  }

  write(request) {
    const { exchange, framing } = this;
    const fault = exchange.fault?.does;
    const back = (data, lateMs) =>
      this.carry('back', data, lateMs, () => this.listener.onData(data));
    const answer = (data) => (fault?.reply ? fault.reply(data, wire) : back(data));
    const out = (data, lateMs) => this.carry('out', data, lateMs, () => this.hear(data, answer));
    const wire = fault && { ...exchange, ...exchange.fault, framing, out, back };
    if (fault?.request) fault.request(request, wire);
    else out(request);
  }

  takeFault(command) {
    if (this.armed.length === 0) return undefined;
    const mnemonic = mnemonicOf(command);
    const fault = this.armed.find((it) => it.on.test(mnemonic) && it.skip-- <= 0);
    if (!fault) return undefined;
    if (--fault.times === 0) this.armed.splice(this.armed.indexOf(fault), 1);
    this.faultsFired++;
    return fault;
  }

  carry(direction, data, lateMs = 0, arrive) {
    const { listener, clock } = this;
    if (!listener || this.isDeaf) return;
    const wireMs =
      this.framing === 'can' ? CAN_FRAME_MS : (data.length * 10_000) / this.bitsPerSecond;
    const atMs = Math.max(this.freeAtMs[direction], clock.nowMs() + lateMs) + wireMs;
    this.freeAtMs[direction] = atMs;
    clock.after(atMs - clock.nowMs(), () => this.listener === listener && arrive());
  }

  hear(data, answer) {
    for (const face of this.faces) {
      if (this.framing === 'can') hearCanFrame(face.module, data, answer);
      else face.hear(data, this.clock.nowMs(), answer);
    }
  }
}

/** Simulated modules on a serial line. It blocks, since timers are too coarse to pace a line. */
import fs from 'node:fs';
import { command } from '../../src/lib/protocol/command';
import { decodeCommand, encodeRequest, FRAME_BYTES } from '../../src/lib/protocol/frames';
import { Op } from '../../src/lib/protocol/instructions';
import { AP } from '../../src/lib/protocol/parameter-numbers';
import { SimulatedModule } from '../../src/lib/simulator/module';
import { SerialFace } from '../../src/lib/simulator/line/serial-face';
import type { Heard, LineOptions } from '../support/line';
import { clockAt, exchangeMs, nowMs } from '../support/time';

const PORT = 0;
const [, , json = '', recordFile = ''] = process.argv;
const { addresses = [1], baudRate, canned, recorded } = JSON.parse(json) as LineOptions;
const halfExchangeMs = baudRate ? exchangeMs(baudRate) / 2 : 0;

let moduleTimeMs = nowMs();
const clock = clockAt(() => moduleTimeMs);
const faces = new Map(addresses.map((it) => [it, new SerialFace(new SimulatedModule(clock, it))]));
const request = Buffer.alloc(FRAME_BYTES);
const neverSet = new Int32Array(new SharedArrayBuffer(4));
const record = fs.openSync(recordFile, 'w');

const READ_POSITION = encodeRequest(1, command(Op.GAP, AP.actualPosition));
const POSITION_ZERO = Buffer.from('02016406000000006D', 'hex');

function receive(): void {
  for (let length = 0; length < FRAME_BYTES;) {
    length += fs.readSync(PORT, request, length, FRAME_BYTES - length, null);
  }
}

function answer(): void {
  const atMs = nowMs();
  const address = request.readUInt8(0);
  moduleTimeMs = atMs + halfExchangeMs;
  faces.get(address)?.hear(request, moduleTimeMs, (reply) => {
    if (baudRate) Atomics.wait(neverSet, 0, 0, moduleTimeMs + halfExchangeMs - nowMs());
    fs.writeSync(PORT, reply);
  });
  if (!recorded) return;
  const heard: Heard = { atMs, executedMs: moduleTimeMs, address, ...decodeCommand(request, 1) };
  fs.writeSync(record, `${JSON.stringify(heard)}\n`);
}

fs.writeSync(1, 'ready\n');
for (;;) {
  receive();
  if (canned && request.equals(READ_POSITION)) fs.writeSync(PORT, POSITION_ZERO);
  else answer();
}

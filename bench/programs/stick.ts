/** An slcan stick on a CAN bus of 1 Mbit/s, with modules that take 1 ms to reply. */
import fs from 'node:fs';
import { ReadStream } from 'node:tty';
import { hearCanFrame } from '../../src/lib/simulator/line/can-face';
import { SimulatedModule } from '../../src/lib/simulator/module';
import { LineSplitter } from '../../src/lib/transport/line-splitter';
import type { CanFrame } from '../../src/lib/transport/link';
import type { StickOptions } from '../support/line';
import { clockAt, nowMs } from '../support/time';

const PORT = 0;
const REPLY_MS = 1;
/** The two frames of an exchange, which no other exchange can overlap. */
const WIRE_MS = 0.23;

const { targets } = JSON.parse(process.argv[2] ?? '') as StickOptions;
const modules = new Map(
  targets.map(({ address, replyId }) => [
    address,
    new SimulatedModule(clockAt(nowMs), address, { replyId }),
  ]),
);
const replies: { dueMs: number; line: string }[] = [];
let lastDueMs = 0;

/** Spins while a reply waits, since timers are too coarse. */
function deliver(): void {
  while (replies[0] && replies[0].dueMs <= nowMs()) fs.writeSync(PORT, replies.shift()?.line ?? '');
  if (replies.length > 0) setImmediate(deliver);
}

function reply({ id, data }: CanFrame): void {
  lastDueMs = Math.max(nowMs() + REPLY_MS, lastDueMs + WIRE_MS);
  const line = `t${id.toString(16).padStart(3, '0')}${data.length}${data.toString('hex')}\r`;
  if (replies.push({ dueMs: lastDueMs, line }) === 1) setImmediate(deliver);
}

const lines = new LineSplitter(/\r/);
new ReadStream(PORT).on('data', (bytes: Buffer) => {
  for (const line of lines.push(bytes)) {
    if (line === 'V') fs.writeSync(PORT, 'V1013\r');
    if (!line.startsWith('t')) continue;
    const id = parseInt(line.slice(1, 4), 16);
    const module = modules.get(id);
    if (module) hearCanFrame(module, { id, data: Buffer.from(line.slice(5), 'hex') }, reply);
  }
});
console.log('ready');

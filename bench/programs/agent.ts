/** A node for the Node-RED under test: it ends the flow, and feeds and times it from within. */
import { EventEmitter, once } from 'node:events';
import { monitorEventLoopDelay } from 'node:perf_hooks';
import { setTimeout as pause } from 'node:timers/promises';
import type { Node, NodeAPI, NodeDef, NodeMessage } from 'node-red';
import { percentOfCore, type Rate, rateOf } from '../support/rate';
import { offer } from '../support/remote';
import { nowMs, scatter } from '../support/time';

const MEGABYTE = 2 ** 20;
const NANOSECONDS_PER_MS = 1e6;

/** Emits each message that reaches the end, and `error` for each that a Catch node has sent there. */
const sink = new EventEmitter();
let inject: (id: string, msg: NodeMessage) => void;
let startedAfterMs = NaN;

/** Hands each node `count` messages at once, and waits for them all. */
function burst(ids: string[], count: number): Promise<unknown> {
  let left = ids.length * count;
  sink.on('message', () => --left === 0 && sink.emit('drained'));
  const drained = once(sink, 'drained');
  for (let sent = 0; sent < count; sent++) for (const id of ids) inject(id, {});
  return drained.finally(() => sink.removeAllListeners('message'));
}

export interface Answer {
  readonly askedMs: number;
  readonly toldMs: number;
  readonly payload: unknown;
}

const tasks = {
  reads: (ids: string[], count: number): Promise<Rate> =>
    rateOf(ids.length * count, () => burst(ids, count)),

  /** Keeps the queue of the node `read` full, and gives the time of each message to `stop`. */
  async stops(queued: number, count: number, gapMs: number): Promise<number[]> {
    await burst(['read'], 1);
    sink.on('message', ({ topic }: NodeMessage) => topic !== 'stop' && inject('read', {}));
    for (let sent = 0; sent < queued; sent++) inject('read', {});
    const timesMs = [];
    for (let index = 0; index < count; index++) {
      await pause(gapMs * (1 + scatter(index)));
      timesMs.push(nowMs());
      inject('stop', { topic: 'stop' });
    }
    await pause(2 * gapMs);
    return timesMs;
  },

  /** Sends each payload when the last has been answered. */
  async ask(id: string, payloads: unknown[]): Promise<Answer[]> {
    const answers = [];
    for (const payload of payloads) {
      const [askedMs, told] = [nowMs(), once(sink, 'message')];
      inject(id, { payload });
      const [msg] = (await told) as [NodeMessage];
      answers.push({ askedMs, toldMs: nowMs(), payload: msg.payload });
    }
    return answers;
  },

  async cpuPercent(durationMs: number): Promise<number> {
    return percentOfCore(await rateOf(1, () => pause(durationMs)));
  },

  /** At p99, with the 1 ms between samples. Sampling costs CPU, so it has a window of its own. */
  async loopDelayMs(durationMs: number): Promise<number> {
    const delays = monitorEventLoopDelay({ resolution: 1 });
    delays.enable();
    await pause(durationMs);
    delays.disable();
    return delays.percentile(99) / NANOSECONDS_PER_MS;
  },

  async footprint(): Promise<{ startedAfterMs: number; heapMb: number; residentMb: number }> {
    await globalThis.gc?.({ execution: 'async' });
    const { heapUsed, rss } = process.memoryUsage();
    return { startedAfterMs, heapMb: heapUsed / MEGABYTE, residentMb: rss / MEGABYTE };
  },
};

export type AgentTasks = typeof tasks;

export default function register(RED: NodeAPI): void {
  inject = (id, msg) => RED.nodes.getNode(id).receive(msg);
  RED.nodes.registerType('bench-sink', function (this: Node, definition: NodeDef) {
    RED.nodes.createNode(this, definition);
    this.on('input', (msg: NodeMessage & { error?: Error }, _send, done) => {
      if (msg.error) sink.emit('error', new Error(msg.error.message));
      else sink.emit('message', msg);
      done();
    });
  });
  RED.events.once('flows:started', () => {
    startedAfterMs = performance.now();
    offer(tasks);
  });
}

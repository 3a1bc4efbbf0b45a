/** Sends a million messages through a real Node-RED, and fails if heap, handles or listeners grow. */
import assert from 'node:assert/strict';
import { once } from 'node:events';
import fs from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { setTimeout as pause } from 'node:timers/promises';
import RED from 'node-red';
import { installed, tarball } from '../system/support/install';
import { Pty } from '../system/support/pty';

const [ROUNDS, BATCHES, BATCH] = [10, 100, 1000];
/** One byte kept for each message would add nearly as much. */
const HEAP_NOISE_BYTES = 1_000_000;

const NODES = {
  read: { type: 'tmcl-parameter', parameter: 'runCurrent' },
  write: { type: 'tmcl-parameter', action: 'set', scope: 'variable', parameter: 1 },
  io: { type: 'tmcl-io', port: 'IN0' },
  command: { type: 'tmcl-command', command: '"GAP 4, 0"', commandType: 'jsonata' },
  move: { type: 'tmcl-move' },
  refused: { type: 'tmcl-move', position: 'missing' },
  rotate: { type: 'tmcl-rotate' },
  stop: { type: 'tmcl-stop' },
  reached: { type: 'tmcl-position-reached' },
  stall: { type: 'tmcl-stall' },
  input: { type: 'tmcl-input-change' },
  monitor: { type: 'tmcl-monitor', interval: 20 },
};
const ACTIONS = Object.keys(NODES).slice(0, 8);

function flowsOn(port: string, name: string) {
  const place = { z: 'tab', x: 0, y: 0, wires: [] };
  const buses = { simulated: { transport: 'simulator' }, serial: { path: port, timeout: 2000 } };
  return [
    { id: 'tab', type: 'tab' },
    { id: 'errors', type: 'catch', ...place },
    ...Object.entries(buses).flatMap(([bus, link]) => [
      { id: bus, type: 'tmcl-bus', ...link },
      { id: `${bus} axis`, type: 'tmcl-axis', bus },
      ...Object.entries(NODES).map(([id, node]) => ({
        id: `${bus} ${id}`,
        name,
        axis: `${bus} axis`,
        ...place,
        ...node,
      })),
    ]),
  ];
}

/** Counts the live subscriptions to the package's own signals. */
function countListeners(userDir: string): () => number {
  const file = path.join(userDir, 'node_modules/node-red-contrib-tmcl/dist/node-red.js');
  // The bundle keeps the class to itself, so this installed copy is made to hand it out.
  fs.appendFileSync(file, 'exports.Signal = Signal;');
  const { prototype } = createRequire(__filename)(file).Signal;
  const { on } = prototype;
  const [signals, seen] = [new Set<WeakRef<object>>(), new WeakSet()];
  prototype.on = function (listener) {
    if (!seen.has(this)) signals.add(new WeakRef(this));
    seen.add(this);
    return on.call(this, listener);
  };
  return () => {
    for (const signal of signals) if (!signal.deref()) signals.delete(signal);
    return [...signals].reduce((sum, signal) => sum + signal.deref().listeners.size, 0);
  };
}

/** Resolves when each of the messages has ended, with an error only where that is the plan. */
async function send(messages: [id: string, payload: number][]): Promise<void> {
  let left = messages.length;
  await new Promise<void>((resolve, reject) => {
    RED.hooks.add('onComplete.soak', ({ error, node }) => {
      if (node.id === 'errors') return;
      if (!!error !== node.id.endsWith('refused')) reject(error ?? new Error('Not refused'));
      if (--left === 0) resolve();
    });
    for (const [id, payload] of messages) RED.nodes.getNode(id).receive({ payload });
  });
  RED.hooks.remove('onComplete.soak');
}

/** Stops cut most motions of a batch short, so it ends with a move that arrives. */
async function sendBatch(bus: string, target: number): Promise<void> {
  await send(
    Array.from({ length: BATCH - 1 }, (_, index) => [
      `${bus} ${ACTIONS[index % ACTIONS.length]}`,
      100 + index,
    ]),
  );
  await send([[`${bus} move`, target]]);
}

async function main(): Promise<void> {
  const userDir = await installed([await tarball(), '--omit=optional']);
  const pty = await Pty.start();
  const listeners = countListeners(userDir);
  const quiet = { logging: { console: { level: 'error' } }, telemetry: { enabled: false } };
  RED.init({
    userDir,
    httpAdminRoot: false,
    httpNodeRoot: false,
    credentialSecret: false,
    ...quiet,
  });
  await Promise.all([once(RED.events, 'flows:started'), RED.start()]);

  const samples = [];
  for (let round = 1; round <= ROUNDS; round++) {
    const flows = { flows: flowsOn(pty.path, `round ${round}`) };
    await Promise.all([
      once(RED.events, 'flows:started'),
      RED.runtime.flows.setFlows({ flows, deploymentType: 'nodes' }),
    ]);
    for (let batch = 0; batch < BATCHES; batch++) {
      await sendBatch(batch % 10 === 0 ? 'serial' : 'simulated', batch);
      pty.received.length = 0;
    }
    await pause(500);
    for (let pass = 0; pass < 2; pass++) {
      global.gc();
      listeners();
      await pause(0);
    }
    global.gc();
    samples.push({
      messages: round * BATCHES * BATCH,
      heapBytes: process.memoryUsage().heapUsed,
      descriptors: fs.readdirSync('/proc/self/fd').length,
      handles: process.getActiveResourcesInfo().length,
      listeners: listeners(),
    });
  }
  await RED.stop();
  await pty.close();
  console.table(samples);

  // The first round warms up. A poll in flight holds a few timers and listeners of its own.
  const [early, late] = [samples[1], samples.at(-1)];
  assert.ok(late.heapBytes - early.heapBytes < HEAP_NOISE_BYTES, 'The heap grows');
  assert.equal(late.descriptors, early.descriptors, 'Descriptors are left open');
  assert.ok(late.handles - early.handles < 8, 'Handles pile up');
  assert.ok(late.listeners - early.listeners < 8, 'Listeners pile up');
}

void main();

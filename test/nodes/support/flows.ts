import assert from 'node:assert/strict';
import { createRequire } from 'node:module';
import helper from 'node-red-node-test-helper';
import manifest from '../../../package.json';
import { systemClock } from '../../../src/lib/async/clock';
import { Memory } from '../../../src/lib/module/memory';
import { SimulatedLine } from '../../../src/lib/simulator/line/line';
import { deployedAxes } from '../../../src/nodes/shared/deployed';
import { testClock } from '../../support/clock';
import { Wire } from './wire';

const load = createRequire(__filename);
const NODES = Object.keys(manifest['node-red'].nodes).map((name) =>
  load(`../../../src/nodes/${name}`),
);
const REAL = { clock: { ...systemClock }, channel: SimulatedLine.prototype.channel };
const SINKS = ['first', 'second', 'caught'];
const ON_TAB = { z: 'tab', x: 0, y: 0 };

/** Opcodes, from the TMCL manual. */
export const [ROR, ROL, MST, MVP, SAP, GAP, STAP, RSAP, SGP, GGP] = [1, 2, 3, 4, 5, 6, 7, 8, 9, 10];
/** 6,400 microsteps to the millimetre. */
export const SLIDE = {
  unit: 'mm',
  travelPerRev: '8',
  maxVelocity: '40',
  velocity: '20',
  acceleration: '200',
};
/** Start-up settings with which the simulated motor notices a stall at the speed of `SLIDE`. */
export const STALL_GUARD = [{ parameter: 'stopOnStallVelocity', value: '400' }];
export const ENCODER_GUARD = [{ parameter: 'maxEncoderDeviation', value: '1000' }];

/** Of the shaft of `SLIDE`, in mm/s. */
export const speedOf = (flows) => flows.machine.state().turnsPerSecond * 8;
/** A typed input that takes as long as the promise in `msg.slow`. */
export const slowly = (name) => ({ [name]: 'slow', [`${name}Type`]: 'jsonata' });

/** Node-RED's runtime with our nodes, a simulator bus `bus` and an axis `axis`, on the test clock. */
export class Flows {
  readonly clock = testClock();
  readonly wire = new Wire();
  /** What came out of nodes without a message going in, by output. */
  readonly events = [];
  /** What Catch nodes got without a message going in. */
  readonly faults = [];
  private readonly tickets = [];
  private definition = [];

  get machine() {
    return deployedAxes.find('axis').simulated;
  }

  /** @param nodes Their settings by id. The type is the id without any digits at its end. */
  async start(nodes, { bus = {}, axis = {}, connect = true, types = [] } = {}) {
    this.definition = [
      { id: 'tab', type: 'tab' },
      { id: 'bus', type: 'tmcl-bus', transport: 'simulator', ...bus },
      { id: 'axis', type: 'tmcl-axis', name: 'slide', bus: 'bus', ...axis },
      { id: 'catch', ...ON_TAB, type: 'catch', wires: [['caught']] },
      ...SINKS.map((id) => ({ id, ...ON_TAB, type: 'helper' })),
      ...Object.entries(nodes).map(([id, settings]) => {
        const type = `tmcl-${id.replace(/\d+$/, '')}`;
        const placed = { ...ON_TAB, axis: 'axis', wires: [['first'], ['second']] };
        const config = { 'tmcl-bus': { transport: 'simulator' }, 'tmcl-axis': { bus: 'bus' } }[
          type
        ];
        return { id, type, ...(config ?? placed), ...settings };
      }),
    ];
    await helper.load([...NODES, ...types], this.definition);
    for (const sink of SINKS) helper.getNode(sink).on('input', (msg) => this.collect(sink, msg));
    if (connect) await this.pass(500);
    this.wire.frames = [];
    return this;
  }

  /** Restarts one node, as a deploy of modified nodes does. */
  async redeploy(id, changes = { name: 'changed' }) {
    this.definition = this.definition.map((node) =>
      node.id === id ? { ...node, ...changes } : node,
    );
    await this.end(helper.setFlows(this.definition, 'nodes'));
  }

  node(id) {
    return helper.getNode(id);
  }

  /** Gives a promise of how the message ends: `{ first }`, `{ second }` or `{ caught }`. */
  send(id, msg = {}) {
    return new Promise((resolve) => {
      const ticket = this.tickets.push({ resolve, ends: 0 }) - 1;
      this.node(id).receive({ ...msg, ticket });
    });
  }

  async end(sent) {
    let hasEnded = false;
    const mark = () => (hasEnded = true);
    sent.then(mark, mark);
    await this.until(() => hasEnded);
    return sent;
  }

  /** The message that leaves on the first output. */
  async ask(id, msg = {}) {
    const end = await this.end(this.send(id, msg));
    assert.ok(end.first, end.caught?.error.message ?? 'It was interrupted');
    return end.first;
  }

  /** Checks that a message, or one that is under way, fails with that code. Gives the text. */
  async fails(code, id, msg = {}) {
    const { caught } = await this.end(typeof id === 'string' ? this.send(id, msg) : id);
    assert.equal(caught?.error.code, code, caught?.error.message ?? 'It did not fail');
    return caught.error.message;
  }

  /** Node-RED delivers in real time, which passes between the steps of the test clock. */
  async until(condition) {
    for (const endMs = this.clock.nowMs() + 60_000; !condition(); await this.pass(10)) {
      assert.ok(this.clock.nowMs() < endMs, `Still waiting for ${condition}`);
    }
  }

  async pass(ms) {
    await this.clock.advance(ms);
    // A deploy reads files, which must take no time on the test clock however busy the machine is.
    do await new Promise((resolve) => setImmediate(resolve));
    while (process.getActiveResourcesInfo().some((it) => /^(FSReq|CloseReq)/.test(it)));
  }

  statuses(id) {
    const node = this.node(id);
    return node.status.getCalls().flatMap((call) => (call.thisValue === node ? call.args[0] : []));
  }

  async shows(id, text, fill?) {
    await this.pass(250);
    const status = this.statuses(id).at(-1);
    assert.equal(status.text.replace(/.*status\./, ''), text);
    if (fill) assert.equal(status.fill, fill);
  }

  get log() {
    return helper.log().args.flatMap(([{ level, msg }]) => (level <= 40 && msg ? String(msg) : []));
  }

  async stop() {
    const repeated = this.tickets.filter(({ ends }) => ends > 1);
    await this.end(helper.unload());
    assert.deepEqual(repeated, [], 'A message ended twice');
    assert.equal(this.clock.pendingTimers(), 0, 'A timer outlived its node');
  }

  private collect(sink, { ticket, ...msg }) {
    if (ticket === undefined) return void (sink === 'caught' ? this.faults : this.events).push(msg);
    this.tickets[ticket].ends++;
    this.tickets[ticket].resolve({ [sink]: msg });
  }
}

/** Gives the function that starts a test's flow. It is stopped and checked after the test. */
export function useFlows() {
  let flows: Flows | undefined;
  afterEach(async () => {
    try {
      await flows?.stop();
    } finally {
      flows = undefined;
      // "Disabled" outlives a deploy, and would outlive the test.
      Memory.of('simulator bus').modules.clear();
      Object.assign(systemClock, REAL.clock);
      SimulatedLine.prototype.channel = REAL.channel;
    }
  });
  return (...args: Parameters<Flows['start']>) => {
    const { clock, wire } = (flows = new Flows());
    Object.assign(systemClock, { nowMs: clock.nowMs, after: clock.after });
    SimulatedLine.prototype.channel = function () {
      return wire.around(REAL.channel.call(this));
    };
    return flows.start(...args);
  };
}

import fc from 'fast-check';
import { Lifetime } from '../../src/lib/async/lifetime';
import { ignore } from '../../src/lib/async/single-flight';
import { control } from '../../src/lib/axis/control';
import { sendCommand } from '../../src/lib/axis/send-command';
import { stopAxes } from '../../src/lib/axis/stop';
import { Bus } from '../../src/lib/bus';
import { stopAll } from '../../src/lib/commissioning/stop-all';
import { command } from '../../src/lib/protocol/command';
import { runSequence } from '../../src/lib/sequence/sequence';
import { FaultyLine } from '../faults/support/faulty-line';
import { FAULTS } from '../faults/support/line-faults';
import { QuickClock } from '../faults/support/quick-clock';
import { ending } from '../faults/support/rig';

const [MST, MVP, SIO] = [3, 4, 14];
const STEPS_PER_TURN = 51_200;
/** No point has it. */
const OTHER_TARGET = -77;
/** Time for any motor to brake, and for a link or a module to be found again. */
const CALM_MS = 6000;

/**
 * What can befall one axis of a run. `ends` is how soon the run must be over: at once where the
 * host is told, and else when it has had the time to find out.
 */
const EVENTS = {
  stop: { ends: 0, play: ({ axis }) => axis.stop() },
  stopOfAll: { ends: 0, play: ({ axis }, world) => stopAxes(axis, world.axes) },
  sidebarStop: { ends: 0, play: ({ axis }) => stopAll([axis]) },
  // Through the module's first axis, which may be another motor's.
  rawStop: {
    ends: 0,
    play: ({ module, motor }, { stations }) =>
      sendCommand(stations.find((it) => it.module === module).axis, command(MST, 0, motor)),
  },
  disable: { ends: 0, play: ({ axis }) => control(axis, 'disable') },
  release: { ends: 0, play: ({ axis }) => control(axis, 'release') },
  deployNode: { ends: 0, play: (_, world) => world.owner.end() },
  deployAxis: { ends: 0, play: ({ axis }) => axis.close() },
  deployBus: { ends: 0, play: ({ bus }) => bus.close() },
  unplug: {
    ends: 0,
    play({ line }, world, { ms }) {
      line.unplug();
      world.clock.after(ms, () => line.plugIn());
    },
  },
  // It may be refused, as during a pause, and then the run goes on.
  move: { play: ({ axis }) => axis.move(OTHER_TARGET) },
  restart: { ends: 5000, spoils: true, play: ({ module }) => module.control({ power: 'cycle' }) },
  powerCut: {
    ends: 5000,
    spoils: true,
    play({ module }, world) {
      module.control({ power: false });
      world.clock.after(3000, () => module.control({ power: true }));
    },
  },
  overheat: {
    ends: 5000,
    spoils: true,
    play: ({ module, motor }) => module.control({ driverFault: true }, motor),
  },
  supplyLoss: { ends: 5000, spoils: true, play: ({ module }) => module.control({ supply: 0 }) },
  async pause({ axis }, world, { ms }) {
    world.pauses.add(axis);
    world.clock.after(ms, () => {
      world.pauses.delete(axis);
      axis.motor.interlock.resume();
    });
    await control(axis, 'pause');
  },
  override: ({ axis }, _, { ms }) => control(axis, 'override', { percent: 40 + (ms % 120) }),
  noise: ({ line }, _, { fault, ms, on }) =>
    line.inject(fault, { ms: ms % 250, seed: ms, on: new RegExp(on) }),
};

const record = (fields) => fc.record(fields, { noNullPrototype: true });
const oneOf = (...values) => fc.constantFrom(...values);
const target = oneOf(undefined, 0, 64, 900, 3000);

export const sequenceScenarios = record({
  layout: oneOf('one module', 'one line', 'separate buses'),
  framing: oneOf('binary', 'binary', 'can'),
  points: fc.array(fc.tuple(oneOf(0, 64, 2000), target, target), { minLength: 1, maxLength: 5 }),
  options: record({
    together: fc.boolean(),
    settleMs: oneOf(0, 0, 60, 600),
    pulsePort: oneOf(undefined, 'OUT0', 'OUT0'),
    pulseMs: oneOf(5, 200),
    repeat: oneOf(1, 2),
  }),
  answerMs: oneOf(undefined, 0, 300),
  events: fc.array(
    record({
      afterMs: fc.oneof(fc.nat(10), fc.nat(100), fc.nat(700)),
      name: fc.oneof(oneOf(...Object.keys(EVENTS)), oneOf('noise', 'noise', 'pause', 'override')),
      axis: fc.nat(2),
      ms: fc.nat(600),
      fault: oneOf(...Object.keys(FAULTS)),
      on: oneOf('^', '^MVP', '^SIO', '^MST'),
    }),
    { maxLength: 6 },
  ),
});

/** One run of three axes, and what befalls it. It is judged by the frames and the shafts. */
export class SequenceWorld {
  clock = new QuickClock();
  owner = new Lifetime();
  pauses = new Set();
  violations = [];
  /** From then on nothing of the run may start. */
  overAtMs = Infinity;
  /** Steps may have been lost, which the host learns of only at its next look. */
  isSpoilt = false;
  reached = 0;

  constructor(scenario) {
    const { layout, framing } = (this.scenario = scenario);
    const connect = () => {
      const line = new FaultyLine(this.clock, { framing });
      line.sent.on((frame) => this.onFrame(frame.command));
      return { line, bus: new Bus({ link: line.link, clock: this.clock }) };
    };
    const first = connect();
    const board = layout === 'one module' && first.line.add(1, { model: 'TMCM-3110' });
    this.stations = [0, 1, 2].map((index) => {
      const { line, bus } = layout === 'separate buses' && index > 0 ? connect() : first;
      const [address, motor] = board ? [1, index] : [1 + 2 * index, 0];
      const module = board || line.add(address);
      const speeds = { velocity: 30_000, acceleration: 400_000, stopOnClose: index !== 1 };
      const axis = bus.axis({ name: 'XYZ'[index], address, motor, ...speeds });
      return { line, bus, module, motor, axis };
    });
    this.axes = this.stations.map(({ axis }) => axis);
  }

  /** Gives how the run has ended. */
  async play() {
    const { clock, scenario, stations, axes, owner } = this;
    await clock.advance(10_000);
    await clock.run(Promise.all(axes.map((axis) => axis.ready())));
    const onPoint = ({ index }) => this.onPoint(index);
    const run = ending(runSequence(axes, scenario.points, { ...scenario.options, owner, onPoint }));
    void run.then(() => (this.overAtMs = -Infinity));
    for (const event of scenario.events) {
      await clock.advance(event.afterMs);
      const kind = EVENTS[event.name];
      const { play = kind, ends = Infinity, spoils = false } = kind;
      this.overAtMs = Math.min(this.overAtMs, clock.nowMs() + ends);
      this.isSpoilt ||= spoils;
      Promise.resolve(play(stations[event.axis], this, event)).catch(ignore);
    }
    const how = await clock.run(run);
    const { points, options } = scenario;
    this.require(how !== 'done' || this.reached === points.length * options.repeat, 'a false done');
    for (const { line } of stations) line.armed.length = 0;
    await clock.advance(CALM_MS);
    this.require(!this.states().some(({ moving }) => moving), 'a motor still moves');
    this.require(!this.states()[0].outputs[0], 'the output is still on');
    this.require(!axes.some(({ state }) => state === 'paused'), 'an axis is still paused');
    await clock.run(Promise.all(stations.map(({ bus }) => bus.close())));
    return how;
  }

  states() {
    return this.stations.map(({ module, motor }) => module.state(motor));
  }

  require(holds, what) {
    if (!holds) this.violations.push(`${what}, at ${this.clock.nowMs()} ms`);
  }

  get isOver() {
    return this.clock.nowMs() >= this.overAtMs;
  }

  onFrame({ opcode, value }) {
    const isMove = opcode === MVP && value !== OTHER_TARGET;
    const isPulse = opcode === SIO && value === 1;
    if (isMove || isPulse) this.require(!this.isOver, 'a move or pulse after the end');
    if (isMove) this.require(this.pauses.size === 0, 'a move during a pause');
    if (isPulse) this.requireAt(this.reached % this.scenario.points.length, 'a pulse');
  }

  onPoint(index) {
    const { answerMs, points } = this.scenario;
    this.require(!this.isOver, 'a point after the end');
    this.require(index === this.reached++ % points.length, 'a point out of turn');
    this.require(!this.states()[0].outputs[0], 'a point with the output on');
    this.requireAt(index, 'a point');
    if (answerMs !== undefined)
      return new Promise((resolve) => this.clock.after(answerMs, resolve));
  }

  requireAt(index, what) {
    if (this.isSpoilt) return;
    this.states().forEach(({ turns, moving }, axis) => {
      const wanted = this.scenario.points[index][axis];
      const isThere = wanted === undefined || Math.abs(turns * STEPS_PER_TURN - wanted) < 2;
      this.require(isThere && !moving, `${what} while axis ${axis} is not there`);
    });
  }
}

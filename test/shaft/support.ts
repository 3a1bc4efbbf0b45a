import assert from 'node:assert/strict';
import { Bus } from '../../src/lib/bus';
import { Memory } from '../../src/lib/module/memory';
import { byteLink } from '../../src/lib/transport/create-link';
import { MM, workshop } from '../support/workshop';

export { assertNear } from '../support/workshop';

const MM_PER_TURN = 8;
const SAMPLE_MS = 4;

/** What one unit of a raw speed is in mm/s, on a module that is left as it starts. */
export const MM_PER_SECOND_PER_UNIT = 244.140625 / 2 ** 3 / 6400;

/** What one Node-RED process keeps over its deploys. */
const newProcess = () => ({ memory: new Memory() });

export function assertAtMost(actual, most) {
  assert.ok(actual <= most, `${actual} is more than ${most}`);
}

/** For a call whose end is looked at later, or not at all. It never rejects. */
export const settled = (promise) => promise.catch((error) => ({ error, code: error.code }));

/**
 * A carriage with 8 mm a turn, and an axis that is set up for it. `axis` is the one deployed now.
 * Places and speeds are the shaft's, in mm from where it stood at the start.
 */
export async function carriage(axisOptions = {}, moduleOptions = {}) {
  const shop = workshop({}, moduleOptions);
  const { clock, wire, module, run, wait, state, fails, gap } = shop;
  let kept = newProcess();
  let bus;

  const openBus = () => (bus = new Bus({ link: byteLink(wire.channel, clock), clock, ...kept }));

  /** Like a deployed node, it sets the module up unasked and bears a failure. */
  async function openAxis(changes) {
    machine.axis = bus.axis({ ...MM, ...axisOptions, ...changes });
    machine.axis.warned.on((text) => machine.warnings.push(text));
    return run(settled(machine.axis.ready()));
  }

  const machine = {
    ...{ clock, wire, module, run, wait, state, fails, gap },
    axis: undefined,
    warnings: [],
    mm: () => state().turns * MM_PER_TURN,
    mmPerSecond: () => state().turnsPerSecond * MM_PER_TURN,
    control: (controls) => module.control(controls),
    /** The carriage falls back by this much, and the step counter does not notice. */
    slip: (mm) => module.control({ turn: -mm / MM_PER_TURN }),

    async deploy(changes) {
      await run(bus.close());
      openBus();
      await openAxis(changes);
    },
    async deployAxis(changes) {
      await run(machine.axis.close());
      await openAxis(changes);
    },
    async restartNodeRed() {
      kept = newProcess();
      await machine.deploy();
    },

    /** Makes the place where it stands the reference point. */
    setReference: (offset = 0) => run(machine.axis.reference({ method: 'set', offset })),

    async moveTo(position, options) {
      const result = await run(machine.axis.move(position, options));
      assert.equal(result.outcome, 'done', JSON.stringify(result));
      return result.value;
    },

    async until(holds) {
      const endMs = clock.nowMs() + 60_000;
      while (!holds()) {
        assert.ok(clock.nowMs() < endMs, `Never came true: ${holds}`);
        await wait(SAMPLE_MS);
      }
    },

    /** The extremes from now on, seen at each command and between them. */
    watch() {
      const seen = { lowest: Infinity, highest: -Infinity, forwards: 0, backwards: 0, fastest: 0 };
      const look = () => {
        const [mm, speed] = [machine.mm(), machine.mmPerSecond()];
        seen.lowest = Math.min(seen.lowest, mm);
        seen.highest = Math.max(seen.highest, mm);
        seen.forwards = Math.max(seen.forwards, speed);
        seen.backwards = Math.max(seen.backwards, -speed);
        seen.fastest = Math.max(seen.forwards, seen.backwards);
      };
      const keepLooking = () => {
        look();
        clock.after(SAMPLE_MS, keepLooking);
      };
      module.executed.on(look);
      keepLooking();
      return seen;
    },
  };

  openBus();
  assert.ifError((await openAxis())?.error);
  return machine;
}

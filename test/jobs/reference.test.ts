import assert from 'node:assert/strict';
import { Lifetime } from '../../src/lib/async/lifetime';
import { onArrival, onStall } from '../../src/lib/axis/events';
import { assertNear, MM, readyWorkshop, workshop } from '../support/workshop';

const FAST = { ...MM, maxVelocity: 60, velocity: 40, acceleration: 400 };
const LINEAR = { stage: 'linear' };
const DEVIATION = { parameter: 'maxEncoderDeviation', value: 500 };
const millimetres = ({ state }) => 8 * state().turns;
const values = ({ gap }, ...numbers) => numbers.map((number) => gap(number));

function record(axis) {
  const events = [];
  onStall(axis, (event) => events.push(event));
  onArrival(axis, (position) => events.push(position));
  return events;
}

describe('a switch search', () => {
  // The left switch covers -12 to -8 mm, the home switch 4 to 6 and the right one 112 to 116.
  for (const [searchMode, start, found] of [
    [1, 0, -8],
    [2, 0, -8],
    [3, 0, -10],
    [4, 0, -10],
    [5, 0, 4],
    [6, 20, 6],
    [7, 0, 4],
    [8, 20, 6],
    [65, 0, 112],
    [66, 0, 112],
    [67, 0, 114],
    [68, 0, 114],
    [133, 5, 4],
    [134, 5, 6],
    [135, 5, 6],
    [136, 5, 4],
  ]) {
    it(`in mode ${searchMode} ends at ${found} mm, and puts its settings back`, async () => {
      const shop = await readyWorkshop(FAST, LINEAR);
      const before = values(shop, 193, 194, 195);
      await shop.run(shop.axis.move(start));
      const search = { searchMode, searchVelocity: 60, switchVelocity: 10, offset: 2.5 };
      const result = await shop.run(shop.axis.reference(search));
      assert.deepEqual([result, shop.axis.isReferenced], [{ outcome: 'done', value: 2.5 }, true]);
      assert.deepEqual(values(shop, 193, 194, 195), before);
      await shop.wait(500);
      assertNear(millimetres(shop), found, 0.001);
      assert.deepEqual(values(shop, 0, 1, 209), [16000, 16000, 16000]);
    });
  }

  for (const firmware of ['latest', '1.19']) {
    it(`gives no event and trips no deviation check on firmware ${firmware}`, async () => {
      const options = { ...FAST, settings: [DEVIATION], minPosition: 0, requireReference: true };
      const shop = workshop(options, { ...LINEAR, firmware });
      const events = record(shop.axis);
      await shop.fails(shop.axis.move(8), 'TMCL_NOT_REFERENCED');
      await shop.fails(shop.axis.rotate(8), 'TMCL_NOT_REFERENCED');
      await shop.run(shop.axis.reference());
      await shop.run(shop.axis.move(8));
      assert.deepEqual([events, shop.gap(212)], [[8], 500]);
      assertNear(millimetres(shop), 0, 0.001);
    });
  }

  it('gives the offset in the sense of an inverted axis', async () => {
    const shop = workshop({ ...FAST, invert: true }, LINEAR);
    assert.equal((await shop.run(shop.axis.reference({ offset: 120 }))).value, 120);
    await shop.run(shop.axis.move(100));
    assertNear(millimetres(shop), 12, 0.001);
  });

  it('ends at its deadline, stopped, with the switch states in the error', async () => {
    const shop = await readyWorkshop();
    await shop.run(shop.axis.reference({ method: 'set' }));
    shop.module.control({ rightSwitch: true, homeSwitch: false });
    const startMs = shop.clock.nowMs();
    const error = await shop.fails(
      shop.axis.reference({ searchMode: 1, timeoutMs: 3000 }),
      'TMCL_MOTION_TIMEOUT',
      /within 3 s.*leftSwitch inactive, rightSwitch active, homeSwitch inactive/,
    );
    assertNear(shop.clock.nowMs() - startMs, 3100, 100);
    assert.deepEqual(error.cause, { leftSwitch: false, rightSwitch: true, homeSwitch: false });
    const { moving, searching } = shop.state();
    assert.deepEqual([moving, searching, shop.axis.isReferenced], [false, false, false]);
    await shop.wait(100);
    assert.equal(shop.gap(193), 7);
  });

  it('is ended by a stop, and by a move that replaces it', async () => {
    const { axis, run, wait, state } = workshop();
    for (const [reason, interrupt] of [
      ['stopped', () => axis.stop()],
      ['replaced', () => axis.move(100)],
    ]) {
      const search = axis.reference({ searchMode: 1 });
      await wait(500);
      await run(interrupt());
      assert.deepEqual(await run(search), { outcome: 'interrupted', reason });
      assert.deepEqual(
        [state().searching, state().moving, axis.isReferenced],
        [false, false, false],
      );
    }
  });

  it('is not taken for a success when another host ends it, or the module restarts', async () => {
    const { axis, run, wait, execute, module, fails } = workshop();
    const ended = axis.reference({ searchMode: 1 });
    await wait(500);
    execute(13, 1);
    assert.deepEqual(await run(ended), { outcome: 'interrupted', reason: 'stopped' });
    const restarted = axis.reference({ searchMode: 1 });
    await wait(500);
    module.control({ power: 'cycle' });
    await fails(restarted, 'TMCL_MODULE_RESTARTED');
    assert.equal(axis.isReferenced, false);
  });

  it('fails at once when the driver shuts down, as one against an end stop does', async () => {
    for (const method of ['switch', 'stall']) {
      const { axis, wait, module, fails, state } = workshop();
      const search = axis.reference({ method, searchMode: 1 });
      await wait(500);
      module.control({ driverFault: 'overtemperature' });
      await fails(search, 'TMCL_DRIVER_FAULT', /too hot/);
      await wait(500);
      assert.deepEqual([state().moving, axis.isReferenced], [false, false]);
    }
  });

  it('is started once although the reply is lost', async () => {
    const shop = await readyWorkshop(FAST, LINEAR);
    shop.wire.answer = (request, reply) => (request[1] === 13 && !request[2] ? undefined : reply);
    assert.equal((await shop.run(shop.axis.reference())).outcome, 'done');
    assert.equal(shop.writes().filter((text) => text === 'RFS START, 0').length, 1);
  });

  it('is not taken for done when its start is lost just after another was stopped', async () => {
    const { axis, wire, execute, fails } = await readyWorkshop();
    wire.carries = (request) => {
      const [, opcode, type] = request;
      if (opcode === 13 && type === 2) {
        execute(13, 0);
        execute(13, 1);
        wire.carries = () => true;
      }
      return opcode !== 13 || type !== 0;
    };
    await fails(axis.reference(), 'TMCL_OUTCOME_UNKNOWN');
    assert.equal(axis.isReferenced, false);
  });

  it('refuses bad settings before any frame', async () => {
    const { axis, fails, sent } = workshop(FAST);
    for (const request of [{ searchMode: 9 }, { searchVelocity: 61 }, { stallThreshold: 64 }]) {
      await fails(axis.reference(request), 'TMCL_OUT_OF_RANGE');
    }
    for (const request of [{ method: 'guess' }, { direction: 'up' }, { offset: '' }]) {
      await fails(axis.reference(request), 'TMCL_INVALID_INPUT');
    }
    assert.deepEqual(sent, []);
  });

  it('refuses a search that could never end', async () => {
    const { axis, fails, sap, writes } = await readyWorkshop();
    sap(195, 0);
    await fails(axis.reference(), 'TMCL_INVALID_CONFIG', /referenceSwitchVelocity is 0/);
    assert.deepEqual(writes(), []);
  });

  for (const microsteps of [256, 16]) {
    it(`is not taken for done when it stalls on old firmware, at ${microsteps} microsteps`, async () => {
      const settings = [{ parameter: 'stopOnStallVelocity', value: 400 }];
      const { axis, module, fails } = await readyWorkshop(
        { ...FAST, microsteps, settings },
        { ...LINEAR, firmware: '1.19' },
      );
      module.control({ blocked: true });
      await fails(axis.reference({ searchMode: 1, searchVelocity: 20 }), 'TMCL_STALLED');
      assert.equal(axis.isReferenced, false);
    });
  }
});

describe('homing against an end stop', () => {
  const PAST_SWITCHES = [12, 13].map((parameter) => ({ parameter, value: 1 }));
  const STALL = { method: 'stall', searchVelocity: 20, stallThreshold: 3 };
  const stage = (options, module) =>
    readyWorkshop(
      { ...FAST, settings: [...PAST_SWITCHES, DEVIATION], ...options },
      { ...LINEAR, ...module },
    );
  const borrowed = (shop) => values(shop, 173, 174, 181, 212);
  const AS_BEFORE = [1, 5, 0, 500];

  for (const module of [{ firmware: 'latest' }, { firmware: '1.19' }, { model: 'TMCM-1260' }]) {
    it(`finds the stop with ${JSON.stringify(module)}, and gives no event`, async () => {
      const shop = await stage({}, module);
      const events = record(shop.axis);
      const result = await shop.run(shop.axis.reference({ ...STALL, offset: -1 }));
      assert.deepEqual([result.value, millimetres(shop), borrowed(shop)], [-1, -14, AS_BEFORE]);
      await shop.run(shop.axis.move(13));
      assert.deepEqual([millimetres(shop), events, shop.axis.isReferenced], [0, [13], true]);
    });
  }

  it("goes in the axis's direction, also when it starts at the stop", async () => {
    const shop = await stage({ invert: true });
    for (let count = 0; count < 2; count++) {
      await shop.run(shop.axis.reference({ ...STALL, direction: 'positive' }));
      assert.equal(millimetres(shop), -14);
    }
  });

  it('does not run past a limit switch that is on', async () => {
    const shop = await stage({ settings: [DEVIATION] });
    const text = /left limit switch stopped the motor before the end stop.*leftSwitchDisable/;
    await shop.fails(shop.axis.reference(STALL), 'TMCL_LIMIT_SWITCH', text);
    shop.module.control({ leftSwitch: false });
    await shop.wait(500);
    assertNear(millimetres(shop), -8, 0.001);
    assert.deepEqual([borrowed(shop), shop.axis.isReferenced], [AS_BEFORE, false]);
  });

  const ENDINGS = {
    async 'a stop'({ axis, run }, search) {
      await run(axis.stop());
      assert.equal((await run(search)).reason, 'stopped');
    },
    'its deadline': ({ fails }, search) =>
      fails(search, 'TMCL_MOTION_TIMEOUT', /no stall within 1 s/),
    'the end of its node': ({ fails }, search, owner) => {
      owner.end();
      return fails(search, 'TMCL_CANCELLED');
    },
    'the end of its bus': ({ bus, fails }, search) =>
      fails(Promise.all([search, bus.close()]), 'TMCL_CANCELLED'),
    async 'an outage'({ wire, fails, wait }, search) {
      wire.unplug();
      await fails(search, 'TMCL_NOT_CONNECTED');
      wire.plugged = true;
      await wait(2000);
    },
  };
  for (const [ending, end] of Object.entries(ENDINGS)) {
    it(`stops the motor and puts back what it changed after ${ending}`, async () => {
      const shop = await stage({ stopOnClose: false });
      const owner = new Lifetime();
      const search = shop.axis.reference({
        ...STALL,
        direction: 'positive',
        timeoutMs: 1000,
        owner,
      });
      await shop.wait(500);
      assert.deepEqual(borrowed(shop), [0, 3, 419, 0]);
      await end(shop, search, owner);
      await shop.wait(500);
      assert.deepEqual(borrowed(shop), AS_BEFORE);
      assert.deepEqual([shop.state().moving, shop.axis.isReferenced], [false, false]);
    });
  }
});

describe('setting the position', () => {
  for (const model of ['TMCM-1140', 'TMCM-6110', 'TMCM-1260']) {
    it(`leaves the shaft of a ${model} where it is`, async () => {
      const { axis, run, wait, state } = workshop({ unit: 'rev' }, { model });
      await run(axis.move(0.5));
      assert.equal((await run(axis.reference({ method: 'set', offset: -3 }))).value, -3);
      await wait(1000);
      assert.deepEqual([state().turns, state().position], [0.5, -153600]);
      await run(axis.move(0.25, { mode: 'relative' }));
      assert.equal(state().turns, 0.75);
    });
  }

  it('sets both encoders, and trips neither deviation check', async () => {
    const settings = [DEVIATION, { parameter: 'maxExternalEncoderDeviation', value: 600 }];
    const shop = await readyWorkshop({ settings });
    const events = record(shop.axis);
    await shop.run(shop.axis.reference({ method: 'set', offset: 90000 }));
    await shop.wait(500);
    assert.deepEqual(
      values(shop, 0, 1, 209, 216, 212, 218),
      [90000, 90000, 90000, 90000, 500, 600],
    );
    assert.deepEqual([events, shop.axis.isReferenced], [[], true]);
  });

  it('brings a turning motor to rest first', async () => {
    const { axis, run, wait, state } = workshop();
    await run(axis.rotate(50_000, { wait: true }));
    await run(axis.reference({ method: 'set' }));
    await wait(1000);
    assert.deepEqual([state().position, state().moving], [0, false]);
  });

  it('moves nothing and keeps the encoder in step, whichever frame a stop meets', async () => {
    let outcome;
    for (let stopAt = 0; outcome !== 'done'; stopAt++) {
      const shop = await readyWorkshop({ settings: [DEVIATION] });
      let frames = 0;
      shop.wire.answer = (_, reply) => {
        if (frames++ === stopAt) void shop.axis.stop();
        return reply;
      };
      ({ outcome } = await shop.run(shop.axis.reference({ method: 'set', offset: 90000 })));
      await shop.wait(500);
      assert.deepEqual([shop.state().turns, shop.gap(209), shop.gap(212)], [0, shop.gap(1), 500]);
    }
  });
});

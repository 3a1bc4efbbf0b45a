import assert from 'node:assert/strict';
import { onArrival } from '../../src/lib/axis/events';
import { command } from '../../src/lib/protocol/command';
import { Op } from '../../src/lib/protocol/instructions';
import { bareRig, ending, exchangeMs, readyRig } from '../faults/support/rig';

const READ = command(Op.GAP, 4);
const TIMEOUT_MS = 100;

describe('a link that goes down', () => {
  it('fails a move, replays nothing, and sends the undelivered stop first', async () => {
    const rig = await readyRig();
    const { axis, line, clock, run } = rig;
    const moves = [axis.move(500_000), axis.move(7, { whenBusy: 'queue' })].map(ending);
    await clock.advance(300);
    const write = ending(axis.module.request(command(Op.SAP, 6, 0, 8)));
    line.unplug();
    const endings = await run(Promise.all([...moves, write]));
    assert.deepEqual(new Set(endings), new Set(['TMCL_NOT_CONNECTED']));
    assert.equal(axis.state, 'offline');
    await clock.advance(2000);
    assert.equal(rig.module.state().moving, true);

    rig.forget();
    line.plugIn();
    await clock.advance(3000);
    assert.equal(rig.sent[0], 'MST 0');
    assert.deepEqual(rig.matching(/^(MVP|SAP)/), []);
    assert.equal(rig.module.state().moving, false);
    assert.equal(axis.state, 'standstill');
  });

  it('fails requests at once, and reports a stop that it then delivers', async () => {
    const rig = await readyRig();
    await rig.run(rig.axis.rotate(500));
    rig.line.unplug();
    await assert.rejects(rig.axis.position(), { code: 'TMCL_NOT_CONNECTED' });
    await assert.rejects(rig.axis.stop(), { code: 'TMCL_NOT_CONNECTED' });
    rig.forget();
    rig.line.plugIn();
    await rig.clock.advance(1000);
    assert.equal(rig.sent[0], 'MST 0');
    assert.equal(rig.module.state().moving, false);
  });

  it('stays quiet and idle while the port is absent for a minute', async () => {
    const { bus, line, clock, run } = bareRig();
    line.unplug();
    const states = [];
    bus.arbiter.keeper.changed.on(({ name }) => states.push(name));
    const axis = bus.axis();
    onArrival(axis, () => {});
    let timers = 0;
    const after = clock.after.bind(clock);
    clock.after = (...args) => (timers++, after(...args));
    await clock.advance(60_000);
    assert.deepEqual(states, ['opening', 'down']);
    assert.ok(line.opens < 70, `${line.opens} tries`);
    assert.ok(timers < 60 * 12, `${timers} timers`);

    line.plugIn();
    await clock.advance(1200);
    assert.equal(await run(axis.position()), 0);
  });

  it('gives up an open that never finishes after 3 s, and tries again', async () => {
    const { bus, line, clock, run, fails } = bareRig();
    line.port = 'hanging';
    const axis = bus.axis();
    const startMs = clock.nowMs();
    await fails(axis.move(5), 'TMCL_NOT_CONNECTED', /did not open within 3 s/);
    assert.equal(clock.nowMs() - startMs, 3000);
    line.plugIn();
    await clock.advance(1000);
    assert.equal(await run(axis.position()), 0);
  });

  it('replaces a connection that has died silently, and stops the motor through the new one', async () => {
    const rig = await readyRig({}, { diesSilently: true });
    const move = rig.axis.move(5_000_000);
    await rig.clock.advance(100);
    rig.line.isDeaf = true;
    await rig.fails(move, 'TMCL_TIMEOUT');
    await rig.clock.advance(4000);
    assert.equal(rig.line.opens, 2);
    assert.equal(rig.matching(/^MVP/).length, 1);
    assert.equal(rig.module.state().moving, false);
    assert.equal(rig.axis.state, 'standstill');
  });
});

describe('a silent module', () => {
  /** Reads back to back, and asks again 5 ms after a failure. */
  function keepAsking(rig, axis, onAnswer = () => {}) {
    const ask = () =>
      axis.module.read(READ).then(
        () => void (onAnswer(), ask()),
        () => rig.clock.after(5, ask),
      );
    void ask();
  }

  it('leaves three neighbours at least 80% of the line', async () => {
    const rig = await readyRig({}, { addresses: [1, 3, 4, 5] });
    const [dead, ...healthy] = rig.axes;
    rig.module.control({ power: false });
    let answers = 0;
    for (const axis of healthy) keepAsking(rig, axis, () => answers++);
    keepAsking(rig, dead);
    onArrival(dead, () => {});
    for (let ms = 0; ms < 5000; ms += 50) rig.clock.after(ms, () => ending(dead.stop()));
    await rig.clock.advance(5000);
    const share = (answers * exchangeMs()) / 5000;
    assert.ok(share >= 0.8, `${share}`);
  });

  it("delays a neighbour's stop by one time-out at most", async () => {
    const rig = await readyRig({}, { addresses: [1, 3, 4, 5] });
    const [dead, healthy] = rig.axes;
    rig.module.control({ power: false });
    keepAsking(rig, dead);
    const waits = [];
    for (let round = 0; round < 60; round++) {
      void ending(dead.stop());
      rig.forget();
      const askedMs = rig.clock.nowMs();
      void ending(healthy.stop());
      await rig.clock.advance(137);
      const stop = rig.frames.find(({ address, text }) => address === 3 && text === 'MST 0');
      waits.push(stop.atMs - askedMs);
    }
    assert.equal(Math.round(Math.max(...waits)), TIMEOUT_MS);
  });

  it('ends each of 200 requests a second, and lets none pile up', async () => {
    const { axis, module, clock, bus } = await readyRig();
    module.control({ power: false });
    const endings = [];
    let mostOpen = 0;
    for (let asked = 1; asked <= 4000; asked++) {
      void ending(asked % 2 ? axis.position() : axis.move(asked)).then((it) => endings.push(it));
      await clock.advance(5);
      mostOpen = Math.max(mostOpen, asked - endings.length);
    }
    await clock.advance(500);
    assert.deepEqual([endings.length, ...new Set(endings)], [4000, 'TMCL_TIMEOUT']);
    assert.ok(mostOpen <= 70, `${mostOpen} at once`);
    assert.equal(bus.arbiter.queued, 0);
    assert.ok(clock.timers.length < 6);
  });

  it('is probed with back-off, and found again', async () => {
    const rig = await readyRig();
    rig.module.control({ power: false });
    await rig.fails(rig.axis.position(), 'TMCL_TIMEOUT');
    rig.forget();
    await rig.clock.advance(20_000);
    assert.ok(rig.sent.length < 15, `${rig.sent.length} probes`);
    rig.module.control({ power: true });
    await rig.clock.advance(2500);
    assert.equal(rig.axis.state === 'offline', false);
    assert.equal(rig.parameter(4), 1000);
  });
});

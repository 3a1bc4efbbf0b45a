import assert from 'node:assert/strict';
import { control, hold, lift } from '../../src/lib/axis/control';
import { sendCommand } from '../../src/lib/axis/send-command';
import { runProgram } from '../../src/lib/program/control';
import { eitherWay, machine, STOPPED } from '../jobs/support';
import { assertNear, settled } from '../shaft/support';

const CHOPPER_OFF_TIME = 167;
const ROR = { opcode: 1, type: 0, motor: 0, value: 100 };
const act = (m, action, percent) => m.run(control(m.axis, action, { percent }));

describe('disable', () => {
  it('stops, and refuses motion from anybody until enable, which moves nothing', async () => {
    const m = await machine();
    const moves = [m.axis.move(50), m.axis.move(0, { whenBusy: 'queue' })];
    await m.wait(100);
    assert.equal(await act(m, 'disable'), 'disabled');
    assert.deepEqual(await Promise.all(moves), [STOPPED, STOPPED]);
    const place = m.place();
    await m.fails(m.axis.move(1), 'TMCL_DISABLED');
    await m.fails(m.axis.rotate(1), 'TMCL_DISABLED');
    await m.fails(m.axis.reference(), 'TMCL_DISABLED');
    await m.fails(sendCommand(m.axis, ROR), 'TMCL_DISABLED');
    await m.fails(runProgram(m.axis), 'TMCL_DISABLED');
    assert.equal(await act(m, 'enable'), 'standstill');
    await m.staysStill();
    assert.equal(m.place(), place);
    await m.moveTo(1);
  });

  for (const action of ['disable', 'release']) {
    it(`outlives deploys and a restart of the module, after ${action}`, async () => {
      const m = await machine({ settings: [{ parameter: 'chopperOffTime', value: 7 }] });
      await act(m, action);
      await m.deploy();
      await m.deployAxis();
      m.control({ power: 'cycle' });
      await m.wait(5000);
      await m.fails(m.axis.move(1), 'TMCL_DISABLED');
      assert.equal(m.gap(CHOPPER_OFF_TIME) === 0, action === 'release');
      await act(m, 'enable');
      // If nothing has looked at the module, this is what finds the restart.
      await m.run(settled(m.axis.move(0)));
      await m.moveTo(1);
      assert.deepEqual([m.place(), m.gap(CHOPPER_OFF_TIME)], [1, 7]);
    });
  }

  it("does not lift another's hold when it ends", async () => {
    const m = await machine();
    await m.run(hold(m.axis, 'the PLC'));
    assert.equal(await act(m, 'enable'), 'disabled');
    await m.fails(m.axis.move(1), 'TMCL_DISABLED', /by the PLC/);
    lift(m.axis, 'the PLC');
    await m.moveTo(1);
  });
});

describe('release', () => {
  it('switches the coils off only at rest', async () => {
    const m = await machine();
    await m.run(m.axis.rotate(40, { wait: true }));
    const released = control(m.axis, 'release');
    await m.until(() => m.gap(CHOPPER_OFF_TIME) === 0);
    assert.deepEqual([m.state().moving, await m.run(released)], [false, 'disabled']);
  });

  eitherWay('lets an armed encoder tell where a hand has left the shaft', async (invert) => {
    const m = await machine({ invert, requireReference: true });
    await m.setReference();
    await m.moveTo(3);
    await act(m, 'release');
    m.slip(2);
    await act(m, 'enable');
    assertNear(await m.run(m.axis.position()), m.place(), 0.01);
    await m.moveTo(4);
    assertNear(m.place(), 4, 0.01);
  });

  it('ends "referenced" without one', async () => {
    const m = await machine({ encoder: 'off', requireReference: true });
    await m.setReference();
    await act(m, 'release');
    await act(m, 'enable');
    await m.fails(m.axis.move(1), 'TMCL_NOT_REFERENCED', /coils/);
  });

  it('is found and ended by a Node-RED that has restarted', async () => {
    const m = await machine();
    await act(m, 'release');
    await m.restartNodeRed();
    await m.fails(m.axis.move(1), 'TMCL_DISABLED', /coils/);
    await act(m, 'enable');
    await m.moveTo(1);
    assert.equal(m.place(), 1);
  });

  it('takes effect when contact returns', async () => {
    const m = await machine();
    m.wire.unplug();
    await m.fails(control(m.axis, 'release'), 'TMCL_NOT_CONNECTED');
    m.wire.plugged = true;
    await m.wait(10_000);
    assert.equal(m.gap(CHOPPER_OFF_TIME), 0);
  });

  it('gives way to the action that comes last', async () => {
    const m = await machine();
    const all = (...actions) => m.run(Promise.all(actions.map((it) => control(m.axis, it))));
    await all('release', 'enable');
    assert.deepEqual([m.axis.state, m.gap(CHOPPER_OFF_TIME) > 0], ['standstill', true]);
    await all('release', 'enable', 'release');
    assert.deepEqual([m.axis.state, m.gap(CHOPPER_OFF_TIME)], ['disabled', 0]);
  });
});

describe('pause', () => {
  eitherWay('keeps the move, its queue and its remaining time', async (invert) => {
    const m = await machine({ invert });
    const arrivals = m.arrivals();
    void m.axis.move(8, { mode: 'relative', timeoutMs: 450 });
    const queued = m.axis.move(-2, { mode: 'relative', whenBusy: 'queue' });
    await m.wait(100);
    assert.equal(await act(m, 'pause'), 'paused');
    await m.fails(m.axis.move(0), 'TMCL_DISABLED', /paused/);
    await m.staysStill(500);
    await act(m, 'resume');
    await m.run(queued);
    assert.deepEqual([m.place(), arrivals], [6, [8, 6]]);
  });

  it('keeps a rotation, and its soft limit', async () => {
    const m = await machine({ maxPosition: 8 });
    await m.run(m.axis.rotate(40, { wait: true }));
    await act(m, 'pause');
    await m.staysStill();
    await act(m, 'resume');
    await m.wait(400);
    assert.equal(m.place(), 8);
  });

  it('stops a search for good', async () => {
    const m = await machine();
    const search = m.axis.reference();
    await m.wait(100);
    await act(m, 'pause');
    await act(m, 'resume');
    assert.deepEqual(await search, STOPPED);
    await m.staysStill();
  });

  it('stops a motor that an earlier deploy has left turning', async () => {
    const m = await machine({ stopOnClose: false });
    await m.run(m.axis.rotate(10));
    await m.deploy();
    assert.equal(await act(m, 'pause'), 'paused');
    await m.staysStill();
  });

  const ends = {
    'a stop': (m) => m.run(m.axis.stop()),
    'a deploy': (m) => m.deploy(),
    'a deploy of the axis': (m) => m.deployAxis(),
    'a restart of the module': async (m) => {
      m.control({ power: 'cycle' });
      await m.wait(2000);
      await act(m, 'resume');
      await m.wait(100);
    },
  };
  for (const [end, cause] of Object.entries(ends)) {
    it(`ends with its move at ${end}`, async () => {
      const m = await machine({ stopOnClose: false });
      await m.run(m.axis.move(50, { wait: false }));
      await m.wait(100);
      await act(m, 'pause');
      const place = m.place();
      await cause(m);
      await m.staysStill();
      await m.moveTo(1, { mode: 'relative' });
      assertNear(m.place(), place + 1, 0.001);
    });
  }
});

describe('override', () => {
  eitherWay('scales the running motion and later ones, up to the top speed', async (invert) => {
    const m = await machine({ invert });
    const [move, arrivals] = [m.axis.move(14), m.arrivals()];
    await m.wait(60);
    for (const [percent, speed] of [
      [200, 60],
      ['25 %', 10],
    ]) {
      await act(m, 'override', percent);
      await m.wait(100);
      assertNear(m.speed(), speed, speed / 100);
    }
    await m.run(move);
    assert.deepEqual([m.place(), arrivals], [14, [14]]);
    await m.run(m.axis.rotate(-20, { wait: true }));
    assertNear(m.speed(), -5, 0.05);
  });

  it('leaves a search alone', async () => {
    const m = await machine();
    await act(m, 'override', 10);
    void m.axis.reference({ method: 'stall', searchVelocity: 10, stallThreshold: 63 });
    await m.wait(100);
    await act(m, 'override', 20);
    await m.wait(50);
    assertNear(m.speed(), -10, 0.1);
  });

  it('of 0 is a pause that neither resume nor a stop ends', async () => {
    const m = await machine();
    await m.run(m.axis.rotate(20, { wait: true }));
    await act(m, 'override', 0);
    assert.equal(await act(m, 'resume'), 'paused');
    await m.staysStill();
    await act(m, 'override', 50);
    await m.wait(60);
    assertNear(m.speed(), 10, 0.1);
    await act(m, 'override', 0);
    await m.run(m.axis.stop());
    await m.fails(m.axis.move(1), 'TMCL_DISABLED', /override at 0/);
    await act(m, 'override', 100);
    await m.staysStill();
  });

  it('refuses a bad value, as control does an unknown action', async () => {
    const m = await machine();
    for (const percent of [0.5, 201, -1])
      await m.fails(control(m.axis, 'override', { percent }), 'TMCL_OUT_OF_RANGE', /1 to 200/);
    await m.fails(control(m.axis, 'override'), 'TMCL_INVALID_INPUT', /override/);
    await m.fails(control(m.axis, 'halt'), 'TMCL_INVALID_INPUT', /disable, release.*"halt"/);
  });
});

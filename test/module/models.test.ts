import assert from 'node:assert/strict';
import { readPort } from '../../src/lib/io/ports';
import { parseCommand } from '../../src/lib/language/parse-command';
import { sendCommand } from '../../src/lib/axis/send-command';
import { getParameter, setParameter, storeParameter } from '../../src/lib/parameters/access';
import { backUp } from '../../src/lib/parameters/backup';
import { runProgram, stepProgram, uploadProgram } from '../../src/lib/program/control';
import { downloadProgram } from '../../src/lib/program/download';
import { MM, poseAs, readyWorkshop, replyFrame, workshop } from '../support/workshop';

describe('finding the model', () => {
  const identityOf = ({ axis: { module } }) => [
    module.model.name,
    module.identity.version?.firmware,
  ];

  it('goes by the version that the module gives', async () => {
    const old = await readyWorkshop({}, { firmware: '1.19' });
    assert.deepEqual(identityOf(old), ['TMCM-1140', '1.19']);
    assert.equal(identityOf(await readyWorkshop({}, { model: 'TMCM-6110' }))[0], 'TMCM-6110');
  });

  it('takes the text form where the binary one has no module number', async () => {
    const shop = workshop({}, { firmware: '1.19' });
    poseAs(shop, 0);
    await shop.run(shop.axis.ready());
    assert.deepEqual(identityOf(shop), ['TMCM-1140', '1.19']);
  });

  it('names a module that sits in its boot loader', async () => {
    const { axis, wire, fails } = workshop();
    wire.answer = (request) =>
      request[2] === 1 ? replyFrame(2, 136, 0) : Buffer.from('\x021140B102', 'latin1');
    await fails(axis.ready(), 'TMCL_UNSUPPORTED', /boot loader/);
  });

  it('refuses an axis that names another model, or a motor that is not there', async () => {
    const { axis, bus, fails } = workshop({ model: 'tmcm-1260' });
    await fails(axis.move(1), 'TMCL_INVALID_CONFIG', /is a TMCM-1140, but/);
    await fails(bus.axis({ motor: 1 }).move(1), 'TMCL_INVALID_CONFIG', /no motor 1/);
  });
});

describe('a module with several axes', () => {
  it('moves them at once, each with its own settings', async () => {
    const { axis, bus, run, state, gap } = workshop({ unit: 'rev' }, { model: 'TMCM-6110' });
    const last = bus.axis({ ...MM, motor: 5, microsteps: 16, maxVelocity: 20 });
    await run(Promise.all([axis.move(1), last.move(-4)]));
    assert.deepEqual([state(0).turns, state(5).turns, state(1).turns], [1, -0.5, 0]);
    assert.deepEqual([gap(140, 0), gap(154, 0), gap(140, 5), gap(154, 5)], [8, 3, 4, 5]);
  });

  it('converts amperes only where the full scale is known', async () => {
    assert.equal((await readyWorkshop({ runCurrent: 2.77 }, { model: 'TMCM-3110' })).gap(6), 248);
    const { axis, fails } = workshop({ runCurrent: 1 }, { model: 'TMCM-6110' });
    await fails(axis.ready(), 'TMCL_UNSUPPORTED', /full current/);
  });
});

describe('a module that counts in pps', () => {
  const PPS = { model: 'TMCM-1260' };

  it('gets speeds as they are, and a deceleration too', async () => {
    const options = { ...MM, maxVelocity: 40, velocity: 20, acceleration: 100, runCurrent: 3 };
    const { axis, run, gap, state, writes, sent } = await readyWorkshop(options, PPS);
    assert.deepEqual([gap(4), gap(5), gap(17), gap(6)], [128000, 640000, 640000, 120]);
    await run(axis.move(16));
    assert.equal(state().turns, 2);
    sent.length = 0;
    assert.equal((await run(axis.rotate(-10, { wait: true }))).value, -10);
    assert.deepEqual(writes(), ['ROL 0, 64000']);
  });

  it('moves by a distance from where a stop has left it', async () => {
    const { axis, run, wait, state } = workshop({}, PPS);
    await run(axis.move(1e6, { wait: false }));
    await wait(500);
    const stoppedAt = await run(axis.stop());
    await run(axis.move(100, { mode: 'relative' }));
    assert.equal(state().position, stoppedAt + 100);
  });

  it('refuses to convert speeds while its unit mode is off, and cannot store', async () => {
    const { axis, run, fails } = await readyWorkshop({}, PPS);
    await run(setParameter(axis, { parameter: 'unitMode' }, 0));
    await fails(axis.rotate(1000), 'TMCL_UNSUPPORTED', /speedUnit internal/);
    await fails(storeParameter(axis, { parameter: 'maxVelocity' }), 'TMCL_UNSUPPORTED');
  });
});

describe('an unknown model', () => {
  const unknown = (options) => {
    const shop = workshop(options);
    poseAs(shop, 4711);
    return shop;
  };

  it('does raw commands, raw parameters, moves in microsteps and references', async () => {
    const { axis, run, state } = unknown();
    assert.equal((await run(setParameter(axis, { parameter: 4 }, 1500))).scaled, undefined);
    assert.equal((await run(sendCommand(axis, parseCommand('GAP 4, 0')))).value, 1500);
    await run(axis.move(-3000));
    assert.equal(state().position, -3000);
    assert.equal((await run(axis.reference({ offset: 7 }))).value, 7);
  });

  it('refuses every conversion, and writes nothing', async () => {
    for (const attempt of [
      [{ unit: 'rev' }, (axis) => axis.move(1)],
      [{ microsteps: 16 }, (axis) => axis.move(1)],
      [{ runCurrent: 1 }, (axis) => axis.move(1)],
      [{}, (axis) => axis.rotate(1000)],
      [{}, (axis) => axis.move(1, { acceleration: 1000 })],
      [{}, (axis) => axis.reference({ method: 'stall' })],
      [{}, (axis) => getParameter(axis, { parameter: 'runCurrent' })],
      [{}, (axis) => readPort(axis, 'supply')],
      [{}, backUp],
    ]) {
      const { axis, fails, writes } = unknown(attempt[0]);
      await fails(attempt[1](axis), 'TMCL_UNSUPPORTED', /TMCM-4711/);
      assert.deepEqual(writes(), []);
    }
  });

  it('still guards the link settings', async () => {
    const { axis, fails } = unknown();
    await fails(setParameter(axis, { scope: 'global', parameter: 66 }, 3), 'TMCL_INVALID_CONFIG');
  });

  it('converts as the model that its axis names', async () => {
    const { axis, run, state } = unknown({ unit: 'rev', model: 'TMCM-1140' });
    await run(axis.move(1, { velocity: 1 }));
    assert.equal(state().turns, 1);
  });
});

describe('ASCII mode', () => {
  const ASCII = { link: 'ascii', stage: 'linear' };

  it('homes and moves in millimetres, though the module cannot say what it is', async () => {
    const { axis, run, state } = workshop({ ...MM, maxVelocity: 40, velocity: 20 }, ASCII);
    await run(axis.reference());
    await run(axis.move(16));
    assert.equal(state().turns, 1);
  });

  it('needs the model to be named for amperes', async () => {
    const { axis, fails } = workshop({ runCurrent: 1 }, ASCII);
    await fails(axis.ready(), 'TMCL_UNSUPPORTED', /name the model/);
    assert.equal((await readyWorkshop({ runCurrent: 1, model: 'TMCM-1140' }, ASCII)).gap(6), 112);
  });

  it('refuses what it cannot carry, and changes nothing', async () => {
    const { axis, fails, writes } = await readyWorkshop({}, ASCII);
    for (const attempt of [
      () => downloadProgram(axis, 'MST 0'),
      () => uploadProgram(axis),
      () => stepProgram(axis),
      () => runProgram(axis, { from: 2 }),
      () => sendCommand(axis, parseCommand('136 0, 0, 0')),
      () => sendCommand(axis, parseCommand('255 0, 0, 1234')),
      () => sendCommand(axis, parseCommand('CALC ADD, 1')),
    ]) {
      await fails(attempt(), 'TMCL_UNSUPPORTED', /ASCII/);
    }
    assert.deepEqual(writes(), []);
  });

  it('starts a stored program', async () => {
    const { axis, execute, run, wait, ggp } = workshop({}, ASCII);
    for (const stored of [[132], [9, 0, 2, 42], [28], [133]]) execute(...stored);
    await run(runProgram(axis));
    await wait(20);
    assert.equal(ggp(0, 2), 42);
  });
});

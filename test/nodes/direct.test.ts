import assert from 'node:assert/strict';
import { GAP, MVP, SAP, SGP, STAP, useFlows } from './support/flows';

const [SIO, CALC, FACTORY_RESET] = [14, 19, 137];

describe('tmcl-parameter', () => {
  const start = useFlows();

  it('sets and gets by name or by the topic, with the physical value', async () => {
    const flows = await start({
      parameter1: { action: 'set', parameter: 'RUNcurrent' },
      parameter2: {},
    });
    await flows.ask('parameter1', { payload: '255', topic: 'ignored' });
    assert.deepEqual(flows.wire.sent(SAP), [[SAP, 6, 0, 255]]);
    for (const topic of ['runCurrent', 6, '6']) {
      const { payload, tmcl } = await flows.ask('parameter2', { topic });
      assert.deepEqual(
        [payload, tmcl.parameter, tmcl.scaled.toFixed(1)],
        [255, 'runCurrent', '2.0'],
      );
      assert.match(tmcl.unit, /^A/);
    }
  });

  it('reaches variables, interrupt settings and coordinates', async () => {
    const flows = await start({
      parameter1: { action: 'set', scope: 'variable', parameter: '42' },
      parameter2: { action: 'set', scope: 'global', bank: '3', parameter: '0' },
      parameter3: { action: 'capture', scope: 'coordinate', parameter: '2' },
      move1: {},
      move2: { mode: 'coordinate' },
    });
    await flows.ask('parameter1', { payload: -7 });
    await flows.ask('parameter2', { payload: 1000 });
    assert.deepEqual(flows.wire.sent(SGP), [
      [SGP, 42, 2, -7],
      [SGP, 0, 3, 1000],
    ]);
    await flows.ask('move1', { payload: 300 });
    assert.equal((await flows.ask('parameter3')).payload, 300);
    await flows.ask('move1', { payload: 0 });
    assert.equal((await flows.ask('move2', { payload: 2 })).payload, 300);
  });

  it('stores and restores', async () => {
    const flows = await start({
      parameter1: { action: 'set' },
      parameter2: { action: 'store' },
      parameter3: { action: 'restore' },
    });
    const topic = 'maxVelocity';
    await flows.ask('parameter1', { topic, payload: 700 });
    await flows.ask('parameter2', { topic });
    await flows.ask('parameter1', { topic, payload: 100 });
    assert.equal((await flows.ask('parameter3', { topic })).payload, 700);
    assert.deepEqual(flows.wire.sent(STAP), [[STAP, 4, 0, 0]]);
    await flows.fails('TMCL_UNSUPPORTED', 'parameter2', { topic: 'stallGuardThreshold' });
  });

  it('applies its own backup, as an object or as text', async () => {
    const flows = await start({
      parameter1: { action: 'backup' },
      parameter2: { action: 'set', parameter: 'runCurrent' },
      parameter3: { action: 'apply' },
    });
    const backup = (await flows.ask('parameter1')).payload;
    for (const payload of [backup, JSON.stringify(backup)]) {
      await flows.ask('parameter2', { payload: 40 });
      const { changed } = (await flows.ask('parameter3', { payload })).payload;
      assert.deepEqual(changed, [{ parameter: 'runCurrent', from: 40, to: 128 }]);
    }
    assert.equal(flows.machine.state().eepromWrites, 0);
    await flows.fails('TMCL_INVALID_INPUT', 'parameter3', { payload: { format: 'other' } });
  });

  it('refuses bad input without a frame', async () => {
    const flows = await start({ parameter: { action: 'set' } });
    for (const [code, topic, payload] of [
      ['TMCL_INVALID_INPUT', undefined, 1],
      ['TMCL_INVALID_INPUT', 'noSuchThing', 1],
      ['TMCL_INVALID_INPUT', 'loadValue', 1],
      ['TMCL_INVALID_INPUT', 'runCurrent', ''],
      ['TMCL_INVALID_INPUT', 'runCurrent', 1.5],
      ['TMCL_OUT_OF_RANGE', 'runCurrent', 256],
      ['TMCL_INVALID_CONFIG', 'serialAddress', 5],
    ]) {
      await flows.fails(code, 'parameter', { topic, payload });
    }
    assert.deepEqual(flows.wire.frames, []);
  });

  it('writes a link setting once that is allowed', async () => {
    const flows = await start({ parameter: { action: 'set', allowHazardous: true } });
    await flows.ask('parameter', { topic: 'serialAddress', payload: 5 });
    assert.deepEqual(flows.wire.sent(SGP), [[SGP, 66, 0, 5]]);
  });
});

describe('tmcl-io', () => {
  const start = useFlows();

  it('reads a boolean for one digital port, and a number otherwise', async () => {
    const flows = await start({ io: {} });
    flows.machine.control({ inputs: { IN1: true }, analog: 2048, supply: 24.5, temperature: 41 });
    const expected = { IN0: false, in1: true, AIN0: 2048, temperature: 41, supply: 24.5 };
    for (const [topic, value] of Object.entries(expected)) {
      assert.equal((await flows.ask('io', { topic })).payload, value);
    }
    await flows.shows('io', 'supply = 24.5 V');
  });

  it('switches an output by any of its spellings', async () => {
    const flows = await start({ io: { action: 'write', port: 'OUT1' } });
    for (const payload of [true, false, 1, 0, 'on', 'OFF', 'true', 'false'])
      await flows.ask('io', { payload });
    assert.deepEqual(
      flows.wire.sent(SIO),
      [1, 0, 1, 0, 1, 0, 1, 0].map((value) => [SIO, 1, 2, value]),
    );
  });

  it('refuses bad input without a frame', async () => {
    const flows = await start({ io1: { action: 'write' }, io2: {}, io3: { port: 'door' } });
    for (const [code, id, topic, payload] of [
      ['TMCL_INVALID_INPUT', 'io1', 'OUT0', 'maybe'],
      ['TMCL_INVALID_INPUT', 'io1', 'IN0', 1],
      ['TMCL_INVALID_INPUT', 'io2'],
      ['TMCL_OUT_OF_RANGE', 'io1', 'OUT2', 1],
      ['TMCL_UNSUPPORTED', 'io2', 'pullups'],
      ['TMCL_INVALID_CONFIG', 'io3'],
    ]) {
      await flows.fails(code, id, { topic, payload });
    }
    assert.deepEqual(flows.wire.frames, []);
  });
});

describe('tmcl-command', () => {
  const start = useFlows();

  it('sends text and objects as written', async () => {
    const flows = await start({ command: {} });
    await flows.ask('command', { payload: { opcode: SAP, type: 4, motor: 0, value: 321 } });
    const { payload, tmcl } = await flows.ask('command', { payload: 'gap 4, 0' });
    assert.deepEqual([payload, tmcl.status], [321, 100]);
    assert.deepEqual(
      [flows.wire.frames[0], flows.wire.frames.at(-1)],
      [
        [SAP, 4, 0, 321],
        [GAP, 4, 0, 0],
      ],
    );
  });

  it('interrupts a waiting move with a raw motion, and stops it with MST', async () => {
    const flows = await start({ command: {}, move: {} });
    for (const [payload, reason] of [
      ['MVP ABS, 0, -5', 'replaced'],
      ['MST 0', 'stopped'],
    ]) {
      const move = flows.send('move', { payload: 500_000 });
      await flows.pass(300);
      await flows.ask('command', { payload });
      assert.equal((await flows.end(move)).second.tmcl.reason, reason);
    }
  });

  it('gives TMCL_OUTCOME_UNKNOWN, and sends it once, if a reply is lost that cannot be asked for again', async () => {
    const flows = await start({ command: {} });
    for (const [opcode, payload] of [
      [CALC, 'CALC ADD, 1'],
      [MVP, 'MVP REL, 0, 100'],
    ]) {
      flows.wire.loseRepliesTo(opcode);
      await flows.fails('TMCL_OUTCOME_UNKNOWN', 'command', { payload });
      assert.equal(flows.wire.sent(opcode).length, 1);
    }
  });

  it('refuses bad input without a frame', async () => {
    const flows = await start({ command: {} });
    await flows.fails('TMCL_INVALID_INPUT', 'command', { payload: 'GAB 1, 0' });
    await flows.fails('TMCL_OUT_OF_RANGE', 'command', { payload: 'GAP 256, 0' });
    await flows.fails('TMCL_UNSUPPORTED', 'command', { payload: { opcode: 132 } });
    assert.deepEqual(flows.wire.frames, []);
  });

  it('tells the version, in either form', async () => {
    const flows = await start(
      { command1: { action: 'version' }, command2: {} },
      { bus: { firmware: '1.19' } },
    );
    assert.equal((await flows.ask('command1')).payload, 'TMCM-1140 V1.19');
    assert.equal((await flows.ask('command2', { payload: { opcode: 136 } })).payload, '1140V119');
  });

  it('restarts the module, which is no fault', async () => {
    const flows = await start({ command: { action: 'restart' }, move: {} });
    await flows.ask('move', { payload: 100 });
    await flows.ask('command');
    await flows.pass(2000);
    assert.deepEqual([flows.machine.state().position, flows.faults], [0, []]);
  });

  it('resets to factory settings only with the opt-in', async () => {
    const reset = { action: 'factoryReset' };
    const flows = await start({ command1: reset, command2: { ...reset, allowHazardous: true } });
    await flows.fails('TMCL_INVALID_CONFIG', 'command1');
    await flows.ask('command2');
    assert.deepEqual(flows.wire.sent(FACTORY_RESET), [[FACTORY_RESET, 0, 0, 1234]]);
  });
});

describe('tmcl-simulator', () => {
  const start = useFlows();

  it('acts on the machine and reports its state', async () => {
    const flows = await start({ simulator: {} });
    const { payload } = await flows.ask('simulator', { payload: { analog: '7', blocked: true } });
    assert.deepEqual([payload.analog, payload.blocked, payload.power], [7, true, true]);
    await flows.shows('simulator', 'blocked');
  });

  it('refuses bad input, and changes nothing', async () => {
    const flows = await start({ simulator: {} });
    await flows.fails('TMCL_INVALID_INPUT', 'simulator', { payload: { blocked: true, lode: 1 } });
    await flows.fails('TMCL_OUT_OF_RANGE', 'simulator', { payload: { blocked: true, load: 2 } });
    assert.equal(flows.machine.state().blocked, false);
  });

  it('gives TMCL_UNSUPPORTED on a real bus, and TMCL_INVALID_CONFIG without an axis', async () => {
    const bus = { transport: 'serial', path: 'never opened' };
    const flows = await start({ simulator1: {}, simulator2: { axis: 'gone' } }, { bus });
    await flows.fails('TMCL_UNSUPPORTED', 'simulator1', { payload: {} });
    await flows.fails('TMCL_INVALID_CONFIG', 'simulator2', { payload: {} });
  });
});

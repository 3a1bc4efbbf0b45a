import assert from 'node:assert/strict';
import { readPort, writePort } from '../../src/lib/io/ports';
import { readyWorkshop } from '../support/workshop';

describe('the ports of a module', () => {
  it('are read as a boolean each, or as a number', async () => {
    const { axis, run, module, sent } = await readyWorkshop();
    module.control({ inputs: 0b1010, analog: 4095, supply: 23.7, temperature: -5 });
    for (const [name, frame, result] of [
      ['IN0', 'GIO 0, 0', { port: 'IN0', value: false }],
      [' in_3', 'GIO 3, 0', { port: 'IN3', value: true }],
      ['inputs', 'GIO 255, 0', { port: 'inputs', value: 10 }],
      ['AIN0', 'GIO 0, 1', { port: 'AIN0', value: 4095 }],
      ['Supply', 'GIO 8, 1', { port: 'supply', value: 23.7, unit: 'V' }],
      ['temperature', 'GIO 9, 1', { port: 'temperature', value: -5, unit: '°C' }],
    ]) {
      assert.deepEqual([await run(readPort(axis, name)), sent.at(-1)], [result, frame]);
    }
  });

  it('switch an output with every word for on and off', async () => {
    const { axis, run, state } = await readyWorkshop();
    for (const [index, input] of [
      true,
      false,
      1,
      0,
      'on',
      'off',
      'true',
      'false',
      '1',
      '0',
    ].entries()) {
      const on = index % 2 === 0;
      assert.equal((await run(writePort(axis, 'OUT1', input))).value, on);
      assert.deepEqual(state().outputs, [false, on]);
      assert.equal((await run(readPort(axis, 'OUT1'))).value, on);
    }
  });

  it('take a mask for all outputs, and switch the pull-ups', async () => {
    const { axis, run, writes } = await readyWorkshop();
    await run(writePort(axis, 'outputs', '2'));
    await run(writePort(axis, 'pullups', 'off'));
    assert.equal((await run(readPort(axis, 'outputs'))).value, 2);
    assert.deepEqual(writes(), ['SIO 255, 2, 2', 'SIO 0, 0, 0']);
  });

  it('refuse bad names and values before any frame', async () => {
    const { axis, fails, sent } = await readyWorkshop();
    for (const name of ['', 'IN', 'OUT-1', 3, undefined]) {
      await fails(readPort(axis, name), 'TMCL_INVALID_INPUT', /port must be/);
    }
    for (const input of ['', null, 2, 'yes', 1_700_000_000_000]) {
      await fails(writePort(axis, 'OUT0', input), 'TMCL_INVALID_INPUT');
    }
    await fails(writePort(axis, 'IN0', true), 'TMCL_INVALID_INPUT', /only be read/);
    await fails(writePort(axis, 'outputs', true), 'TMCL_INVALID_INPUT');
    for (const mask of [-1, 4])
      await fails(writePort(axis, 'outputs', mask), 'TMCL_OUT_OF_RANGE', /0 to 3/);
    await fails(writePort(axis, 'OUT2', true), 'TMCL_OUT_OF_RANGE', /OUT0 to OUT1/);
    await fails(readPort(axis, 'IN4'), 'TMCL_OUT_OF_RANGE', /IN0 to IN3/);
    await fails(readPort(axis, 'pullups'), 'TMCL_UNSUPPORTED');
    assert.deepEqual(sent, []);
  });

  it('switch all pull-ups of a TMCM-6110 with the value 3', async () => {
    const { axis, run, writes, state } = await readyWorkshop({}, { model: 'TMCM-6110' });
    for (const on of [false, true]) {
      assert.equal((await run(writePort(axis, 'pullups', on))).value, Number(on));
      assert.equal(state().pullUps, on);
    }
    assert.deepEqual(writes(), ['SIO 0, 0, 0', 'SIO 0, 0, 3']);
  });

  it('give the supply of a TMCM-3110, and do not guess at its temperature', async () => {
    const { axis, run, fails, sent } = await readyWorkshop({}, { model: 'TMCM-3110' });
    assert.deepEqual([(await run(readPort(axis, 'supply'))).value, sent.at(-1)], [24, 'GIO 8, 1']);
    // It has said what it is, so naming a model would not help.
    await fails(
      readPort(axis, 'temperature'),
      'TMCL_UNSUPPORTED',
      /3110\. Send GIO as a command\.$/,
    );
  });

  it('are those of the model and its firmware', async () => {
    const large = await readyWorkshop({}, { model: 'TMCM-6110' });
    await large.run(writePort(large.axis, 'OUT7', true));
    assert.equal((await large.run(readPort(large.axis, 'outputs'))).value, 128);
    const old = await readyWorkshop({}, { firmware: '1.19' });
    await old.fails(readPort(old.axis, 'IN3'), 'TMCL_REJECTED', /no such parameter, port/);
  });
});

import assert from 'node:assert/strict';
import { control } from '../../src/lib/axis/control';
import { sendCommand } from '../../src/lib/axis/send-command';
import { eitherWay, machine } from '../jobs/support';
import { assertNear, settled } from '../shaft/support';
import { workshop } from '../support/workshop';

const KEPT = { referenceVariable: 60, requireReference: true };
const setPosition = { opcode: 5, type: 1, motor: 0, value: 0 };

async function homed(options) {
  const m = await machine({ ...KEPT, ...options });
  await m.setReference(10);
  await m.moveTo(13);
  return m;
}

describe('with a referenceVariable, "referenced"', () => {
  eitherWay('outlives restarts of Node-RED, with no write to EEPROM', async (invert) => {
    const m = await homed({ invert });
    await m.restartNodeRed();
    await m.restartNodeRed();
    assert.equal(m.axis.isReferenced, true);
    await m.moveTo(11);
    assert.deepEqual([m.place(), m.state().eepromWrites], [1, 0]);
  });

  const losses = {
    'a restart of the module': async (m) => {
      m.control({ power: 'cycle' });
      await m.wait(2000);
    },
    'lost steps': async (m) => {
      m.slip(1);
      await m.fails(m.axis.move(15), 'TMCL_DEVIATION');
    },
    'steps lost as the flows stop': async (m) => {
      await m.run(m.axis.rotate(40, { wait: true }));
      m.slip(1);
    },
    'a raw position': (m) => m.run(sendCommand(m.axis, setPosition)),
    'a release': (m) => m.run(control(m.axis, 'release')),
    'half a search': async (m) => {
      void settled(m.axis.reference());
      await m.wait(100);
    },
    'another meaning in between': (m) => m.deploy({ invert: true }),
    'other microsteps in between': (m) => m.deploy({ microsteps: 64 }),
  };
  for (const [loss, cause] of Object.entries(losses)) {
    it(`does not come back after ${loss}`, async () => {
      const m = await homed();
      await cause(m);
      await m.restartNodeRed();
      await m.run(control(m.axis, 'enable'));
      await m.fails(m.axis.move(11), 'TMCL_NOT_REFERENCED');
    });
  }

  it('is not believed of a motor that is found turning', async () => {
    const m = await homed({ stopOnClose: false });
    await m.run(m.axis.rotate(5));
    await m.restartNodeRed();
    assert.equal(m.axis.isReferenced, false);
  });

  it('outlives a restart after a release that the encoder has accounted for', async () => {
    const m = await homed();
    await m.run(control(m.axis, 'release'));
    m.slip(2);
    await m.run(control(m.axis, 'enable'));
    await m.restartNodeRed();
    await m.moveTo(14);
    assertNear(m.place(), 4, 0.01);
  });
});

describe('a referenceVariable', () => {
  it('is named by the error on firmware without user variables', async () => {
    const { axis, fails } = workshop({ referenceVariable: 60 }, { firmware: 'open' });
    await fails(axis.ready(), 'TMCL_UNSUPPORTED', /referenceVariable/);
  });

  it('cannot serve two motors of a module', () => {
    const { bus } = workshop({ referenceVariable: 60 }, { model: 'TMCM-3110' });
    const refusal = { code: 'TMCL_INVALID_CONFIG', message: /referenceVariable 60/ };
    assert.throws(() => bus.axis({ motor: 1, referenceVariable: 60 }), refusal);
    bus.axis({ motor: 1, referenceVariable: 61 });
    bus.axis({ address: 3, motor: 1, referenceVariable: 60 });
  });
});

import assert from 'node:assert/strict';
import { GIO, rig } from '../rig';

describe('simulator controls', () => {
  it('take inputs as a mask, a list or names, and leave those not named', async () => {
    const { send, module } = await rig();
    const steps = [
      [9, 9],
      ['6', 6],
      [[true, 0], 5],
      [{ IN3: 'TRUE', 0: 'off' }, 12],
    ];
    for (const [inputs, mask] of steps) {
      module.control({ inputs });
      assert.equal(await send(GIO, 255), mask);
    }
  });

  it('take the analog input with or without its name', async () => {
    const { send, module } = await rig();
    for (const [analog, value] of [
      [4095, 4095],
      [{ AIN0: 7 }, 7],
      [['8'], 8],
    ]) {
      module.control({ analog });
      assert.equal(await send(GIO, 0, 1), value);
    }
  });

  it('act on the motor that is named', async () => {
    const { module } = await rig({ model: 'tmcm-3110' });
    module.control({ blocked: 1, load: '0.5', driverFault: true, turn: 2 }, 2);
    const { blocked, load, driverFault, turns } = module.state(2);
    assert.deepEqual([blocked, load, driverFault, turns], [true, 0.5, ['overtemperature'], 2]);
    assert.equal(module.state(0).blocked, false);
    assert.throws(() => module.control({}, 3), { code: 'TMCL_OUT_OF_RANGE' });
  });

  it('refuse what is no object', async () => {
    const { module } = await rig();
    for (const input of [undefined, null, '', 5, [], Buffer.alloc(1)]) {
      assert.throws(() => module.control(input), { code: 'TMCL_INVALID_INPUT' });
    }
  });

  const refused = {
    TMCL_INVALID_INPUT: [
      { lode: 1 },
      { load: '' },
      { load: NaN },
      { load: null },
      { analog: '12abc' },
      { analog: 1.5 },
      { analog: { AIN1: 1 } },
      { inputs: { OUT0: true } },
      { inputs: [2] },
      { power: 'maybe' },
      { driverFault: 'smoke' },
    ],
    TMCL_OUT_OF_RANGE: [{ load: 50 }, { analog: 4096 }, { inputs: 16 }, { inputs: { IN4: 1 } }],
  };
  for (const [code, inputs] of Object.entries(refused)) {
    it(`refuse with ${code}, and then change nothing`, async () => {
      const { module } = await rig();
      const before = module.state();
      for (const input of inputs) {
        assert.throws(() => module.control({ blocked: true, turn: 1, ...input }), { code });
      }
      assert.deepEqual(module.state(), before);
    });
  }
});

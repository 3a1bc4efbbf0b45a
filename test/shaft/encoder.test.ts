import assert from 'node:assert/strict';
import { sendCommand } from '../../src/lib/axis/send-command';
import { assertAtMost, assertNear, carriage, settled } from './support';

/** Two full steps, in mm. */
const TOLERANCE = 0.08;

function failsBlocked(m, target, text) {
  m.control({ blocked: true });
  return m.fails(m.axis.move(target), 'TMCL_DEVIATION', text);
}

/** Gives the end of a move in which the carriage falls back once. */
async function moveAndSlip(m, target, mm) {
  const end = settled(m.axis.move(target));
  await m.wait(300);
  m.slip(mm);
  return m.run(end);
}

describe('an encoder that is left on auto', () => {
  it('fails a blocked move after one free turn, and names the miss', async () => {
    const m = await carriage();
    await m.setReference();
    await m.moveTo(8);
    await failsBlocked(m, 13, /\b(5|5\.0\d*|4\.9\d*) mm/);
    assert.deepEqual([m.mm(), m.axis.isReferenced], [8, false]);
  });

  const boards = {
    'a plain board': [{}, {}],
    'a board whose encoder counts the other way': [{}, { quirks: ['reversedEncoder'] }],
    'an inverted axis': [{ invert: true }, {}],
    'an axis with 16 microsteps': [{ microsteps: 16, maxVelocity: 10, velocity: 5 }, {}],
    'firmware 1.19': [{}, { firmware: '1.19' }],
  };
  for (const [board, options] of Object.entries(boards)) {
    for (const quarterTurn of [2, -2]) {
      it(`is armed by a move of ${quarterTurn} mm on ${board}`, async () => {
        const m = await carriage(...options);
        await m.moveTo(quarterTurn);
        await failsBlocked(m, 0);
      });
    }

    it(`fails no sound move on ${board}`, async () => {
      const m = await carriage(...options);
      for (const target of [3, -2.13, -2.11, 5.07, 0]) await m.moveTo(target);
      assert.equal(Math.abs(m.mm()), 0);
    });
  }

  it('is not armed by less than a quarter turn', async () => {
    const m = await carriage();
    await m.moveTo(1.5);
    m.control({ blocked: true });
    assert.equal(await m.moveTo(0), 0);
  });

  it('leaves a board without a magnet working', async () => {
    const m = await carriage({ requireReference: true }, { quirks: ['noMagnet'] });
    await m.setReference();
    for (const target of [8, 16, 3]) await m.moveTo(target);
    assert.deepEqual([m.mm(), m.axis.isReferenced], [3, true]);
  });

  it('leaves a model without an encoder working', async () => {
    const m = await carriage({}, { model: 'TMCM-6110' });
    for (const target of [8, 3]) await m.moveTo(target);
    assert.equal(m.mm(), 3);
  });
});

for (const encoder of ['builtIn', 'external']) {
  describe(`the encoder ${encoder}`, () => {
    it('checks the first move', async () => {
      await failsBlocked(await carriage({ encoder }), 1);
    });

    it('passes sound moves', async () => {
      const m = await carriage({ encoder });
      for (const target of [0.01, 4, -1]) await m.moveTo(target);
      assert.equal(m.mm(), -1);
    });

    it('says so if it counts the other way', async () => {
      const m = await carriage({ encoder }, { quirks: ['reversedEncoder'] });
      await m.fails(m.axis.move(4), 'TMCL_DEVIATION', /opposite|other way/);
    });
  });
}

describe('the encoder setting', () => {
  it('is named by the error on a board without a magnet', async () => {
    const m = await carriage({ encoder: 'builtIn' }, { quirks: ['noMagnet'] });
    await m.fails(m.axis.move(4), 'TMCL_DEVIATION', /encoder/);
  });

  it('needs no magnet for an external encoder', async () => {
    const m = await carriage({ encoder: 'external' }, { quirks: ['noMagnet'] });
    await m.moveTo(4);
    await failsBlocked(m, 0);
  });

  it('checks nothing when it is off', async () => {
    const m = await carriage({ encoder: 'off' });
    await m.moveTo(8);
    m.control({ blocked: true });
    assert.equal(await m.moveTo(0), 0);
  });

  for (const options of [
    { encoder: 'magnetic' },
    { tolerance: -1 },
    { corrections: 1.5 },
    { corrections: -1 },
    { minSupply: -1 },
  ]) {
    it(`refuses ${JSON.stringify(options)}`, async () => {
      const message = new RegExp(Object.keys(options)[0]);
      await assert.rejects(carriage(options), { code: 'TMCL_INVALID_CONFIG', message });
    });
  }
});

describe('the tolerance', () => {
  for (const [tolerance, borne, tooMuch] of [
    [undefined, 0.06, 0.1],
    [0.5, 0.45, 0.55],
  ]) {
    for (const sign of [1, -1]) {
      it(`${tolerance ?? 'blank'} bears ${sign * borne} mm and not ${sign * tooMuch}`, async () => {
        const options = { encoder: 'builtIn', tolerance };
        const small = await moveAndSlip(await carriage(options), 4, sign * borne);
        const large = await moveAndSlip(await carriage(options), 4, sign * tooMuch);
        assert.deepEqual([small.outcome, large.code], ['done', 'TMCL_DEVIATION']);
      });
    }
  }

  it('is checked after a move that turned round, however little of its path was seen', async () => {
    const m = await carriage({ encoder: 'builtIn' });
    await m.run(m.axis.move(5, { wait: false }));
    m.slip(1);
    await m.fails(m.axis.move(0), 'TMCL_DEVIATION');
  });

  it('holds for the sum of small misses', async () => {
    const m = await carriage({ encoder: 'builtIn' });
    assert.equal((await moveAndSlip(m, 3, 0.055)).outcome, 'done');
    assert.equal((await moveAndSlip(m, 6, 0.055)).code, 'TMCL_DEVIATION');
  });

  it('holds for a shaft that was turned at rest', async () => {
    const m = await carriage({ encoder: 'builtIn' });
    await m.moveTo(3);
    m.slip(1);
    await m.fails(m.axis.move(6), 'TMCL_DEVIATION');
  });
});

describe("the encoder's baseline is taken anew", () => {
  const occasions = {
    'after a reported miss': (m) => m.fails(m.axis.move(4), 'TMCL_DEVIATION'),
    'at a reference that is set': (m) => m.setReference(7),
    'at a search': (m) => m.run(m.axis.reference()),
    'after a raw move': async (m) => {
      await m.run(sendCommand(m.axis, { opcode: 4, type: 0, motor: 0, value: 6400 }));
      await m.wait(2000);
    },
    'at connect': (m) => m.restartNodeRed(),
    'after a restart of the module': async (m) => {
      m.control({ power: 'cycle' });
      await m.run(settled(m.axis.move(0)));
    },
  };
  for (const [occasion, act] of Object.entries(occasions)) {
    for (const quirks of occasion === 'at a search' ? [[], ['searchZeroesEncoder']] : [[]]) {
      it([occasion, ...quirks].join(', with '), async () => {
        const m = await carriage({ encoder: 'builtIn' }, { stage: 'linear', quirks });
        await m.moveTo(3);
        m.slip(1);
        await act(m);
        await m.moveTo(5);
        await failsBlocked(m, 6);
      });
    }
  }
});

describe('corrections', () => {
  for (const [kind, options, moduleOptions] of [
    ['the built-in encoder', { encoder: 'builtIn' }],
    ['an external encoder', { encoder: 'external' }],
    ['an encoder that counts the other way', {}, { quirks: ['reversedEncoder'] }],
  ]) {
    for (const miss of [1, -1]) {
      it(`make up a miss of ${miss} mm by ${kind}, and the axis stays referenced`, async () => {
        const m = await carriage({ ...options, corrections: 1 }, moduleOptions);
        await m.setReference();
        await m.moveTo(3);
        const end = await moveAndSlip(m, 8, miss);
        assert.deepEqual([end.outcome, m.axis.isReferenced], ['done', true]);
        for (const mm of [m.mm(), end.value, await m.run(m.axis.position())]) {
          assertNear(mm, 8, TOLERANCE);
        }
        await m.moveTo(2);
        assertNear(m.mm(), 2, TOLERANCE);
      });
    }
  }

  it('reach a soft limit, and do not pass it', async () => {
    const m = await carriage({ encoder: 'builtIn', corrections: 1, maxPosition: 5 });
    const seen = m.watch();
    assert.equal((await moveAndSlip(m, 5, 1)).outcome, 'done');
    assertNear(m.mm(), 5, TOLERANCE);
    assertAtMost(seen.highest, 5 + 8 / 1024);
  });

  it('are given up after their number', async () => {
    const m = await carriage({ encoder: 'builtIn', corrections: 2 });
    await m.moveTo(-4);
    await m.setReference();
    let moves = 0;
    m.module.executed.on(({ command }) => (moves += Number(command.opcode === 4)));
    await failsBlocked(m, 2);
    assert.deepEqual([moves, m.axis.isReferenced, m.state().moving], [3, false, false]);
  });

  it('are not made by an encoder that has never counted, which would double the move', async () => {
    const m = await carriage({ encoder: 'builtIn', corrections: 2 }, { quirks: ['noMagnet'] });
    await m.fails(m.axis.move(4), 'TMCL_DEVIATION');
    assert.equal(m.mm(), 4);
  });

  for (const [cause, type, value] of [
    ['microsteps that it does not count in', 140, 7],
    ['half its prescaler', 217, 8192],
  ]) {
    it(`are not made by an external encoder with ${cause}`, async () => {
      const m = await carriage({ encoder: 'external', corrections: 2 });
      await m.moveTo(3);
      await m.moveTo(0);
      await m.run(sendCommand(m.axis, { opcode: 5, type, motor: 0, value }));
      const seen = m.watch();
      await m.fails(m.axis.move(7), 'TMCL_DEVIATION');
      assert.deepEqual([m.mm(), seen.highest, seen.backwards], [7, 7, 0]);
    });
  }

  it('do not follow a stop', async () => {
    const m = await carriage({ encoder: 'builtIn', corrections: 2 });
    void settled(m.axis.move(20));
    await m.wait(1000);
    m.slip(1);
    await m.run(settled(m.axis.stop()));
    const stoppedAt = m.mm();
    await m.wait(2000);
    assert.equal(m.mm(), stoppedAt);
  });
});

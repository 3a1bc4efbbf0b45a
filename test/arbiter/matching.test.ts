import assert from 'node:assert/strict';
import { command } from '../../src/lib/protocol/command';
import { Op } from '../../src/lib/protocol/instructions';
import { bareRig } from '../faults/support/rig';
import { readyWorkshop } from '../support/workshop';

const TARGET = { address: 1, replyId: 2 };
const MOVE_BY = command(Op.MVP, 1, 0, 500);

/** User variable n holds 1000 + n. */
async function busRig(options) {
  const rig = bareRig(options);
  for (let n = 0; n < 4; n++) rig.intrude(Op.SGP, n, 2, 1000 + n);
  rig.ask = (frame, how) => rig.bus.arbiter.request(TARGET, frame, how);
  rig.read = async (n) => (await rig.ask(command(Op.GGP, n, 2))).value;
  await rig.run(rig.read(0));
  await rig.clock.advance(200);
  rig.forget();
  return rig;
}

for (const framing of ['binary', 'can', 'ascii']) {
  describe(`matching replies with ${framing} framing`, () => {
    const faults = {
      'a late reply': ['delayReply', { ms: 150 }],
      'a reply that is later than two tries': ['delayReply', { ms: 230 }],
      'a duplicate': ['duplicateReply', { ms: 1 }],
      'a slow duplicate': ['duplicateReply', { ms: 80 }],
      'an echo': ['echo', { times: 9 }],
      "another module's reply": ['foreignReply', { times: 9 }],
      'stray bytes': ['strayBeforeReply', { times: 9, seed: 4 }],
      'a damaged reply': ['damageReply', { seed: 7 }],
      'a damaged request': ['damageRequest', { seed: 5 }],
    };
    for (const [name, fault] of Object.entries(faults)) {
      it(`is not misled by ${name}`, async () => {
        const rig = await busRig({ framing, bus: { retries: 4 } });
        rig.line.inject(...fault);
        const values = await rig.run(Promise.all([1, 2, 3].map(rig.read)));
        assert.deepEqual(values, [1001, 1002, 1003]);
        assert.ok(rig.line.faultsFired > 0);
      });
    }

    it('sends a relative move once, and says so when its reply is lost', async () => {
      const rig = await busRig({ framing });
      rig.line.inject('loseReply', { on: /^MVP/ });
      await rig.fails(rig.ask(MOVE_BY), 'TMCL_OUTCOME_UNKNOWN', /may have been executed/);
      await rig.clock.advance(2000);
      assert.equal(rig.module.state().position, 500);
    });

    it('does not take a duplicate for the confirmation of a relative move', async () => {
      const rig = await busRig({ framing });
      await rig.run(rig.ask(MOVE_BY));
      rig.line.inject('duplicateReply', { on: /^(?!MVP)/, times: 9, ms: 1 });
      rig.line.inject('loseRequest', { on: /^MVP/ });
      await rig.fails(rig.ask(MOVE_BY), 'TMCL_OUTCOME_UNKNOWN');
    });
  });
}

describe("a stranger's reply in place of the module's", () => {
  it('is a time-out and no wrong address, if the address has worked', async () => {
    const { bus, axis, wire, fails } = await readyWorkshop();
    // From module 9: GAP has succeeded with 0.
    wire.answer = () => Buffer.from('020964060000000075', 'hex');
    const reading = bus.arbiter.request(axis.config, command(Op.GAP, 1), { retries: 0 });
    await fails(reading, 'TMCL_TIMEOUT');
  });
});

describe('the fence', () => {
  it('comes between a time-out and the next try', async () => {
    const rig = await busRig();
    rig.line.inject('loseReply');
    await rig.run(rig.read(1));
    assert.deepEqual(rig.sent, ['GGP 1, 2', '136 1, 0, 0', 'GGP 1, 2']);
  });

  for (const framing of ['binary', 'ascii']) {
    it(`is not passed by the late reply to an earlier ${framing} fence`, async () => {
      for (let ms = 110; ms < 700; ms += 20) {
        const rig = await busRig({ framing, bus: { retries: 9 } });
        rig.line.inject('delayReply', { ms });
        rig.line.inject('delayReply', { ms: 130, skip: 1, times: 3 });
        const values = await rig.run(Promise.all([1, 2, 3].map(rig.read)));
        assert.deepEqual(values, [1001, 1002, 1003]);
      }
    });
  }

  it('does not hold up a stop', async () => {
    const rig = await busRig();
    rig.line.inject('loseReply');
    const reading = rig.read(1);
    await rig.run(Promise.all([reading, rig.ask(command(Op.MST), { priority: 'stop' })]));
    assert.deepEqual(rig.sent, ['GGP 1, 2', 'MST 0', '136 1, 0, 0', 'GGP 1, 2']);
  });

  it('comes after an answer that may have been a duplicate, however long ago', async () => {
    const rig = await busRig();
    rig.line.inject('duplicateReply');
    await rig.run(rig.read(1));
    rig.line.inject('delayReply', { ms: 200 });
    await rig.run(rig.read(1));
    await rig.clock.advance(150);
    assert.equal(await rig.run(rig.read(2)), 1002);
  });

  it('finds a duplicate that is read only after the event loop has stalled', async () => {
    const rig = await busRig();
    rig.line.inject('duplicateReply');
    await rig.run(rig.read(1));
    const reading = rig.read(2);
    // The next timer delivers the duplicate.
    const timer = rig.clock.timers.at(-1);
    const deliver = timer.callback;
    timer.callback = () => {
      rig.clock.now += 150;
      deliver();
    };
    assert.equal(await rig.run(reading), 1002);
  });

  it('does not take a reading that was garbled twice in ASCII mode for a refusal', async () => {
    const rig = await busRig({ framing: 'ascii' });
    await rig.run(rig.read(1));
    // The seed picks the first letter of the mnemonic.
    rig.line.inject('damageRequest', { on: /^GGP 2,/, times: 2, seed: 1 });
    assert.equal(await rig.run(rig.read(2)), 1002);
  });

  it('lets an ASCII refusal count only when it is repeated', async () => {
    const rig = await busRig({ framing: 'ascii' });
    await rig.fails(rig.ask(command(Op.GAP, 99)), 'TMCL_REJECTED', /no such parameter/);
    assert.equal(rig.matching(/^GAP 99/).length, 2);
  });

  it('confirms an ASCII relative move whose distance is one of the addresses', async () => {
    const rig = await busRig({ framing: 'ascii' });
    for (const distance of [1, 1, 2, 2]) await rig.run(rig.ask(command(Op.MVP, 1, 0, distance)));
    assert.equal(rig.matching(/^MVP/).length, 4);
  });
});

describe('resending', () => {
  it('refuses while an ASCII module is in download mode, and works again after it', async () => {
    const rig = await busRig({ framing: 'ascii' });
    rig.intrude(132);
    await rig.fails(rig.ask(MOVE_BY), 'TMCL_REJECTED', /stored in program memory/);
    rig.intrude(133);
    assert.equal(await rig.run(rig.read(1)), 1001);
  });

  it('gives up after the retries, and says what to check', async () => {
    const rig = await busRig({ bus: { retries: 1 } });
    rig.line.inject('loseRequest', { times: 2 });
    await rig.fails(rig.read(1), 'TMCL_TIMEOUT', /Module 1 on the test line .* 100 ms.* power/);
    assert.equal(rig.sent.length, 2);
    assert.equal(await rig.run(rig.read(2)), 1002);
  });

  it('reports a relative move that arrived damaged as refused', async () => {
    const rig = await busRig();
    rig.line.inject('damageRequest', { seed: 5 });
    await rig.fails(rig.ask(MOVE_BY), 'TMCL_REJECTED', /arrived damaged/);
    assert.equal(rig.module.state().targetPosition, 0);
  });

  it('takes a module out of a download mode that someone left it in', async () => {
    const rig = await busRig();
    rig.intrude(Op.ROR, 0, 0, 500);
    rig.intrude(132);
    await rig.run(rig.ask(command(Op.MST), { priority: 'stop' }));
    assert.deepEqual(rig.sent, ['MST 0', '133 0, 0, 0', 'MST 0']);
    await rig.clock.advance(2000);
    assert.equal(rig.module.state().moving, false);
  });
});

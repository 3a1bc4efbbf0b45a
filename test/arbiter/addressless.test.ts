import assert from 'node:assert/strict';
import { command } from '../../src/lib/protocol/command';
import { downloadProgram } from '../../src/lib/program/download';
import { bareRig, ending, readyRig } from '../faults/support/rig';
import { bytes } from '../support/hex';

const READ = command(134);
/** Module n holds `ROR 0, n` unless a test gives it something else. */
const ror = (address) => command(1, 0, 0, address);
const instead = (frame) => ({ request: (_, { back }) => back(bytes(frame)) });

async function programmedRig(options, instructionOf = ror) {
  const rig = bareRig(options);
  rig.ask = (address, frame, how) => rig.bus.arbiter.request({ address, replyId: 2 }, frame, how);
  rig.read = async (address, how) => (await rig.ask(address, READ, how)).stored;
  for (const [index, address] of (options.addresses ?? [1]).entries()) {
    for (const step of [command(132), instructionOf(address), command(133)]) {
      rig.modules[index].execute(step);
    }
    await rig.run(rig.ask(address, command(6, 1)));
  }
  await rig.clock.advance(200);
  rig.forget();
  return rig;
}

describe('a complaint about a damaged read of program memory', () => {
  for (const times of [1, 2, 3]) {
    it(`is not taken for an instruction when it comes ${times} times`, async () => {
      const rig = await programmedRig({});
      rig.line.inject(instead('02 01 01 00 00 00 00 00 04'), { on: /^134/, times });
      assert.deepEqual(await rig.run(rig.read(1)), ror(1));
    });
  }

  it('is not taken for one when a neighbour makes it', async () => {
    const rig = await programmedRig({});
    rig.line.inject(instead('02 03 01 00 00 00 00 00 06'));
    assert.deepEqual(await rig.run(rig.read(1)), ror(1));
  });

  it('ends the read if no reply ever repeats', async () => {
    const rig = await programmedRig({});
    for (let address = 3; address < 30; address++) {
      const frame = Buffer.from([2, address, 1, 0, 0, 0, 0, 0, address + 3]);
      rig.line.inject(instead(frame.toString('hex')), { on: /^134/ });
    }
    await rig.fails(rig.read(1), 'TMCL_REJECTED', /damaged/);
  });

  it('does not keep module 4 from holding MVP REL, 0, 0, which has its bytes', async () => {
    const rig = await readyRig({}, { addresses: [4] });
    const download = () => rig.run(downloadProgram(rig.axis, 'MVP REL, 0, 0\nWAIT POS, 0, 0'));
    await download();
    assert.deepEqual(rig.module.execute(READ).stored, command(4, 1, 0, 0));
    rig.forget();
    await download();
    assert.deepEqual(rig.matching(/^132/), []);
  });
});

for (const framing of ['binary', 'can']) {
  describe(`replies that name no module, with ${framing} framing`, () => {
    const twoModules = (instructionOf) =>
      programmedRig({ framing, addresses: [1, 3] }, instructionOf);

    it('cost one exchange each while nothing is in doubt', async () => {
      const rig = await twoModules();
      assert.deepEqual(await rig.run(Promise.all([rig.read(1), rig.read(3)])), [ror(1), ror(3)]);
      assert.equal(rig.sent.length, 2);
    });

    for (const [name, ...fault] of [
      ['late', 'delayReply', { ms: 150 }],
      ['duplicated', 'duplicateReply', { ms: 1 }],
    ]) {
      it(`do not give a module its neighbour's ${name} instruction`, async () => {
        const rig = await twoModules();
        rig.line.inject(...fault);
        assert.deepEqual(await rig.run(Promise.all([rig.read(1), rig.read(3)])), [ror(1), ror(3)]);
      });
    }

    it("do not give a module its neighbour's late version", async () => {
      const rig = bareRig({ framing });
      rig.line.add(3, { model: 'TMCM-6110' });
      rig.line.inject('delayReply', { ms: 150 });
      const model = async (address) =>
        (await rig.bus.arbiter.request({ address, replyId: 2 }, command(136, 0))).text.slice(0, 4);
      assert.deepEqual(await rig.run(Promise.all([1, 3].map(model))), ['1140', '6110']);
    });

    it("do not include a neighbour's late refusal", async () => {
      const rig = await twoModules();
      rig.line.inject('delayReply', { ms: 150 });
      const both = Promise.all([ending(rig.ask(1, command(6, 99))), rig.read(3)]);
      assert.deepEqual(await rig.run(both), ['TMCL_REJECTED', ror(3)]);
    });

    it('are read without waiting for a neighbour that never answers', async () => {
      const rig = await twoModules();
      await rig.fails(rig.read(9, { retries: 0 }), 'TMCL_TIMEOUT');
      const startMs = rig.clock.nowMs();
      assert.deepEqual(await rig.run(rig.read(3)), ror(3));
      assert.ok(rig.clock.nowMs() - startMs < 10);
    });

    it('let a stop pass while they are asked for again', async () => {
      const rig = await twoModules(() => command(27, 1));
      await rig.run(Promise.all([rig.read(3), rig.ask(1, command(3), { priority: 'stop' })]));
      assert.deepEqual(rig.sent, ['134 0, 0, 0', 'MST 0', '136 1, 0, 0', '134 0, 0, 0']);
    });
  });
}

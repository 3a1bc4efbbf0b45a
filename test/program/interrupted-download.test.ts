import assert from 'node:assert/strict';
import { Lifetime } from '../../src/lib/async/lifetime';
import { runProgram, stepProgram } from '../../src/lib/program/control';
import { downloadProgram } from '../../src/lib/program/download';
import { OLD, programmed, SOURCE, STORED } from './support';

/**
 * Downloads over a program with autostart, once for each frame of the download, with `upset` called
 * just before that frame goes out. Then `check` gets the workshop and the error, if any.
 */
async function atEveryFrame(upset, check) {
  for (let at = 0; ; at++) {
    const shop = await programmed();
    const { axis, run, wire, wait, sgp, ggp, state, memory } = shop;
    sgp(77, 1);
    const owner = new Lifetime();
    let count = 0;
    wire.carries = () => count++ !== at || upset(shop, owner) !== 'lost';
    const error = await run(downloadProgram(axis, SOURCE, { owner })).then(
      () => undefined,
      (reason) => reason,
    );
    if (count <= at) return assert.ok(at > 25);
    wire.plugged = true;
    await wait(5000);

    const where = `at frame ${at}: ${shop.sent.join(' | ')}`;
    assert.equal(state().program.downloading, false, where);
    const isWhole = [OLD, STORED].some((it) => JSON.stringify(it) === JSON.stringify(memory()));
    assert.ok(isWhole || ggp(77) === 0, where);
    assert.ok(!memory().some(([opcode]) => opcode === 3 || opcode === 6 || opcode === 10), where);
    await check({ ...shop, error, isWhole, where });
  }
}

function succeeds({ error, memory, ggp, state, where }) {
  assert.deepEqual([error, memory(), ggp(77), state().turns], [undefined, STORED, 1, 0], where);
}

/** Half a program does not run, and the next download brings the autostart back. */
async function canBeMended(shop) {
  const { axis, run, fails, isWhole } = shop;
  if (!isWhole) {
    await fails(runProgram(axis), 'TMCL_VERIFY', /half a program/);
    await fails(stepProgram(axis), 'TMCL_VERIFY');
  }
  await run(downloadProgram(axis, SOURCE));
  succeeds({ ...shop, error: undefined });
}

/** The frame is on its way before `act` is, as it would be on a real line. */
const soon = (act) => (shop, owner) => void shop.clock.after(0, () => act(shop, owner));

describe('a download, at any one of its frames,', () => {
  const once = (change) => (shop) => {
    shop.wire.answer = (_, reply) => {
      shop.wire.answer = (_, next) => next;
      return change(reply);
    };
  };

  it('survives a lost request', () => atEveryFrame(() => 'lost', succeeds));

  it('survives a lost reply', () =>
    atEveryFrame(
      once(() => undefined),
      succeeds,
    ));

  it('survives a damaged reply', () =>
    atEveryFrame(
      once((reply) => Buffer.from(reply).fill(0x55, 4, 5)),
      succeeds,
    ));

  it('survives a doubled reply', () =>
    atEveryFrame(
      once((reply) => Buffer.concat([reply, reply])),
      succeeds,
    ));

  it('gives way to a stop, which is executed and not stored', () =>
    atEveryFrame(
      soon(({ axis, module, stops = [] }) => {
        module.executed.on(({ command, status }) => command.opcode === 3 && stops.push(status));
        void axis.stop().then(() => assert.deepEqual(stops, [100]));
      }),
      async (shop) => {
        assert.ok([undefined, 'TMCL_CANCELLED'].includes(shop.error?.code), shop.where);
        await canBeMended(shop);
      },
    ));

  it('ends with its node', () =>
    atEveryFrame(
      soon((_, owner) => owner.end()),
      canBeMended,
    ));

  it('ends with its link, and leaves download mode when that returns', () =>
    atEveryFrame(
      soon(({ wire }) => wire.unplug()),
      canBeMended,
    ));

  it('leaves download mode before its bus closes', () =>
    atEveryFrame(
      soon(({ bus }) => void bus.close()),
      ({ clock, where }) => assert.equal(clock.pendingTimers(), 0, where),
    ));

  it('leaves no motor running when the module restarts', () =>
    atEveryFrame(
      ({ module }) => module.control({ power: 'cycle' }),
      async (shop) => {
        assert.equal(shop.state().moving, false, shop.where);
        await shop.run(downloadProgram(shop.axis, SOURCE));
        assert.deepEqual([shop.memory(), shop.ggp(77)], [STORED, 1], shop.where);
      },
    ));
});

describe('a module that a crashed host has left in download mode', () => {
  it('is brought out of it by the next command', async () => {
    const { axis, run, execute, state } = await programmed();
    execute(132, 0, 0, 100);
    await run(axis.move(100));
    assert.deepEqual([state().position, state().program.downloading], [100, false]);
  });
});

import assert from 'node:assert/strict';
import { command } from '../../src/lib/protocol/command';
import { Op } from '../../src/lib/protocol/instructions';
import { bareRig, ending, readyRig } from './support/rig';

const TARGET = { address: 1, replyId: 2 };
const VALUE = 123_456;

/** Reads a known value once for each change to its reply, and counts the wrong results. */
async function misreadings(framing, changes) {
  const { line, bus, intrude, run } = bareRig({ framing, module: { echo: 'none' } });
  const read = () => run(bus.arbiter.request(TARGET, command(Op.GGP, 0, 2)));
  intrude(Op.SGP, 0, 2, VALUE);
  await read();
  let wrong = 0;
  for (const change of changes) {
    const reply = (data, { back }) => back(data.map((byte, index) => byte ^ (change[index] ?? 0)));
    line.inject({ reply }, { on: /^GGP 0/ });
    const { value } = await read().catch(() => ({ value: VALUE }));
    if (value !== VALUE) wrong++;
  }
  assert.equal(line.faultsFired, changes.length);
  return [wrong, changes.length];
}

const range = (length) => Array.from({ length }, (_, index) => index);
/** As masks by byte number. */
function flip(...bits) {
  const masks = [];
  for (const bit of bits) masks[bit >> 3] |= 1 << (bit & 7);
  return masks;
}

// docs/promises.md quotes these figures.
describe('what the wire makes impossible', () => {
  it('is nothing for any damage to one byte of a binary reply', async () => {
    const changes = range(9).flatMap((index) => range(255).map((mask) => ({ [index]: mask + 1 })));
    assert.deepEqual(await misreadings('binary', changes), [0, 2295]);
  });

  it('is to notice some pairs of flipped bits, which cancel in the checksum', async () => {
    const changes = range(72).flatMap((first) => range(first).map((second) => flip(first, second)));
    assert.deepEqual(await misreadings('binary', changes), [38, 2556]);
  });

  it('is to notice one flipped bit that turns an ASCII digit into another', async () => {
    const changes = range(8 * 'BA 100 123456\r'.length).map((bit) => flip(bit));
    assert.deepEqual(await misreadings('ascii', changes), [19, 112]);
  });

  it('is to keep a damaged ASCII target from being set out for, though the motor is then stopped', async () => {
    const { axis, line, run, clock, module } = await readyRig({}, { framing: 'ascii' });
    const request = (data, { out }) => out(Buffer.from(String(data).replace('1000', '9000')));
    line.inject({ request }, { on: /^MVP/ });
    assert.equal(await run(ending(axis.move(1000))), 'TMCL_VERIFY');
    await clock.advance(1000);
    assert.ok(module.state().position < 1000 && !module.state().moving);
  });

  it('is to keep a request that the line itself doubles from running twice', async () => {
    const { line, bus, run, clock, module } = bareRig({ framing: 'can' });
    line.inject({ request: (data, { out }) => [0, 50].forEach((ms) => out(data, ms)) });
    await run(bus.arbiter.request(TARGET, command(Op.MVP, 1, 0, 10)));
    await clock.advance(1000);
    assert.equal(module.state().position, 20);
  });
});

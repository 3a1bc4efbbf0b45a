import assert from 'node:assert/strict';
import { Lifetime } from '../../src/lib/async/lifetime';
import { sendCommand } from '../../src/lib/axis/send-command';
import { command } from '../../src/lib/protocol/command';
import { Op } from '../../src/lib/protocol/instructions';
import { bareRig, ending, readyRig } from '../faults/support/rig';

const FAR = 1_000_000;

describe('a move', () => {
  it('is done only when the motor stands at the target', async () => {
    const { axis, module, run } = await readyRig();
    assert.deepEqual(await run(axis.move(-20_000)), { outcome: 'done', value: -20_000 });
    assert.deepEqual([module.state().position, module.state().moving], [-20_000, false]);
  });

  it('is not done when the motor passes through the target too fast to stop', async () => {
    const { axis, module, run, clock } = await readyRig({ acceleration: 50 });
    await run(axis.rotate(1000, { wait: true }));
    await clock.advance(100);
    const target = module.state().position + 600;
    await run(axis.move(target));
    assert.deepEqual([module.state().position, module.state().moving], [target, false]);
  });

  it('without waiting, ends once the module has taken it', async () => {
    const { axis, module, run, clock } = await readyRig();
    assert.deepEqual(await run(axis.move(9000, { wait: false })), {
      outcome: 'started',
      value: 9000,
    });
    assert.equal(axis.state, 'moving');
    await clock.advance(1000);
    assert.deepEqual([axis.state, module.state().position], ['standstill', 9000]);
  });

  it('goes to a stored coordinate', async () => {
    const { axis, run, intrude, matching } = await readyRig();
    intrude(Op.SCO, 3, 0, 4321);
    await run(axis.move(3, { mode: 'coordinate' }));
    assert.deepEqual(matching(/^MVP/), ['MVP ABS, 0, 4321']);
  });

  it('does not leak its speed and acceleration into the next', async () => {
    const { axis, run, clock, parameter } = await readyRig();
    await run(axis.move(FAR, { velocity: 50, acceleration: 70, wait: false }));
    assert.deepEqual([parameter(4), parameter(5)], [50, 70]);
    await run(axis.move(100, { wait: false }));
    assert.deepEqual([parameter(4), parameter(5)], [1000, 1000]);
    await run(axis.move(300, { velocity: 50 }));
    await clock.advance(50);
    assert.equal(parameter(4), 1000);
  });

  it('fails with the reason when the positioning speed is 0', async () => {
    const { bus, intrude, fails, matching } = bareRig();
    intrude(Op.SAP, 4, 0, 0);
    await fails(bus.axis().move(100), 'TMCL_INVALID_CONFIG', /maxVelocity is 0/);
    assert.deepEqual(matching(/^MVP/), []);
  });

  it('fails with that reason too when the speed was set to 0 behind our back', async () => {
    const { axis, intrude, fails } = await readyRig();
    intrude(Op.SAP, 4, 0, 0);
    await fails(axis.move(100), 'TMCL_INVALID_CONFIG', /maxVelocity is 0/);
  });

  it('is stopped when its time is up', async () => {
    const { axis, module, clock, fails } = await readyRig();
    await fails(axis.move(FAR, { timeoutMs: 500 }), 'TMCL_MOTION_TIMEOUT', /after 0.5 s/);
    await clock.advance(200);
    assert.equal(module.state().moving, false);
  });

  it('survives the loss of its command or of its reply', async () => {
    const { axis, line, run, module } = await readyRig();
    for (const fault of ['loseRequest', 'loseReply']) {
      line.inject(fault, { on: /^MVP/, times: 2 });
      await run(axis.move(5000, { mode: 'relative' }));
    }
    assert.equal(module.state().position, 10_000);
  });

  it('is interrupted when something else takes the motor over', async () => {
    const { axis, run, clock, intrude } = await readyRig({ acceleration: 50 });
    const takeovers = { replaced: [Op.MVP, 0, 0, -FAR], stopped: [Op.MST] };
    for (const [reason, frame] of Object.entries(takeovers)) {
      const move = axis.move(FAR);
      await clock.advance(300);
      intrude(...frame);
      assert.deepEqual(await run(move), { outcome: 'interrupted', reason });
    }
  });

  it('is interrupted by a raw motion command', async () => {
    const { axis, run, clock } = await readyRig();
    const move = ending(axis.move(FAR));
    await clock.advance(100);
    await run(sendCommand(axis, command(Op.ROL, 0, 0, 100)));
    assert.equal(await move, 'replaced');
  });

  it('gets more time when it is slowed down on its way', async () => {
    const { axis, run, clock } = await readyRig();
    const move = ending(axis.move(200_000));
    await clock.advance(500);
    await run(sendCommand(axis, command(Op.SAP, 4, 0, 200)));
    assert.equal(await run(move), 'done');
  });
});

describe('relative moves', () => {
  it('add to the target that the motor heads for, also many at once', async () => {
    const { axis, run, clock } = await readyRig();
    await run(axis.move(20_000, { wait: false }));
    await clock.advance(100);
    const moves = [1, 2, 3].map(() => axis.move(100, { mode: 'relative' }));
    assert.deepEqual((await run(Promise.all(moves))).at(-1), { outcome: 'done', value: 20_300 });
  });

  it('add to the actual position after a stop', async () => {
    const { axis, run, clock } = await readyRig();
    await run(axis.move(FAR, { wait: false }));
    await clock.advance(100);
    const position = await run(axis.stop());
    assert.equal((await run(axis.move(10, { mode: 'relative' }))).value, position + 10);
  });
});

describe('moves on a busy axis', () => {
  it('replace the running one, and of a flood only the last is sent', async () => {
    const { axis, run, clock, matching } = await readyRig();
    const first = ending(axis.move(FAR));
    await clock.advance(100);
    const flood = Array.from({ length: 500 }, (_, n) => ending(axis.move(n + 1)));
    const endings = await run(Promise.all([first, ...flood]));
    assert.deepEqual(endings, [...Array(500).fill('replaced'), 'done']);
    assert.deepEqual(matching(/^MVP/), [`MVP ABS, 0, ${FAR}`, 'MVP ABS, 0, 500']);
  });

  it('run one after another when queued', async () => {
    const { axis, run, module } = await readyRig();
    const visit = (target) =>
      axis.move(target, { whenBusy: 'queue' }).then(() => module.state().position);
    assert.deepEqual(await run(Promise.all([900, -400, 2000].map(visit))), [900, -400, 2000]);
  });

  it('come after the raw motion commands that were given before them', async () => {
    const { axis, run, matching } = await readyRig();
    const raw = [10, 20].map((speed) => sendCommand(axis, command(Op.ROR, 0, 0, speed)));
    await run(Promise.all([...raw, axis.move(70)]));
    assert.deepEqual(matching(/^(ROR|MVP)/), ['ROR 0, 10', 'ROR 0, 20', 'MVP ABS, 0, 70']);
  });

  it('leave the running one alone when they are refused', async () => {
    const { axis, run, clock, fails } = await readyRig();
    const running = ending(axis.move(20_000));
    await clock.advance(100);
    await fails(axis.move(5, { velocity: 3000 }), 'TMCL_OUT_OF_RANGE');
    assert.equal(await run(running), 'done');
  });

  it('are refused after 10,000', async () => {
    const { axis, run, fails } = await readyRig();
    const queued = Array.from({ length: 10_000 }, () =>
      ending(axis.move(5, { whenBusy: 'queue' })),
    );
    await fails(axis.move(5, { whenBusy: 'queue' }), 'TMCL_QUEUE_FULL');
    await run(axis.stop());
    assert.deepEqual(new Set(await Promise.all(queued)), new Set(['stopped']));
  });

  it('leave the queue with their owner, and the others go on', async () => {
    const { axis, run, clock, matching } = await readyRig();
    const owner = new Lifetime();
    const moves = [[9000], [5, owner], [70]].map(([target, itsOwner]) =>
      ending(axis.move(target, { whenBusy: 'queue', owner: itsOwner })),
    );
    await clock.advance(50);
    owner.end();
    assert.deepEqual(await run(Promise.all(moves)), ['done', 'TMCL_CANCELLED', 'done']);
    assert.equal(matching(/^MVP/).length, 2);
  });
});

import assert from 'node:assert/strict';
import fs from 'node:fs';
import { setTimeout as pause } from 'node:timers/promises';
import { systemClock } from '../../src/lib/async/clock';
import { Bus } from '../../src/lib/bus';
import { command } from '../../src/lib/protocol/command';
import { createLink } from '../../src/lib/transport/create-link';
import { serialAdapter } from '../conformance/support/adapters';
import { until } from '../transport/support/until';
import { Pty } from './support/pty';

const [MST, MVP, SGP, GGP] = [3, 4, 9, 10];
const MODULE = { address: 1, replyId: 2 };
const variable = (number) => command(GGP, number, 2);

/** What becomes of a reply. It may give bytes to put before the next one. */
const FAULTS = {
  lost: () => {},
  damaged: (reply, send) => send(reply.map((byte, index) => (index === 7 ? byte ^ 4 : byte))),
  'cut short': (reply, send) => send(reply.subarray(0, 5)),
  'behind noise': (reply, send) => send(Buffer.concat([Buffer.from([0, 255, 2, 1]), reply])),
  async split(reply, send) {
    for (const byte of reply) {
      send(Buffer.from([byte]));
      await pause(1);
    }
  },
  duplicated: (reply, send) => send(Buffer.concat([reply, reply])),
  'duplicated later': (reply, send) => (send(reply), reply),
  late: (reply) => reply,
};

for (const serialIo of ['poller', 'portable']) {
  describe(`faults on a serial port, ${serialIo}`, () => {
    let pty, buses, bus, module, plan;
    const read = async (number) => (await bus.arbiter.request(MODULE, variable(number))).value;
    const framesOf = (opcode) => pty.frames.filter((frame) => frame.opcode === opcode);

    function newBus(path) {
      const link = createLink({ transport: 'serial', path, serialIo }, systemClock);
      // Many tries, so that a busy machine's own time-outs fail nothing.
      buses.push(new Bus({ link, timeoutMs: 400, retries: 50 }));
      return buses.at(-1);
    }

    /** Applies the planned fault to the next reply with its opcode, and keeps replies in order. */
    const faultyAdapter = (line, send) => {
      let [held, sent] = [undefined, Promise.resolve()];
      return serialAdapter()(line, (reply) => {
        const fault = plan?.opcode === reply[3] ? plan.fault : () => void send(reply);
        if (fault === plan?.fault) plan = undefined;
        sent = sent.then(async () => {
          if (Buffer.isBuffer(held)) send(held);
          held = await fault(reply, send);
        });
      });
    };

    beforeEach(async () => {
      [buses, plan] = [[], undefined];
      pty = await Pty.start({ adapter: faultyAdapter });
      module = pty.line.find(1);
      for (const number of [1, 2, 3]) module.execute(command(SGP, number, 2, 11 * number));
      bus = newBus(pty.path);
    });

    afterEach(async () => {
      await Promise.all(buses.map((it) => it.close()));
      await pty.close();
    });

    for (const [name, fault] of Object.entries(FAULTS)) {
      it(`misreads nothing when a reply is ${name}`, async () => {
        plan = { opcode: GGP, fault };
        assert.deepEqual(await Promise.all([1, 2, 3].map(read)), [11, 22, 33]);
        assert.equal(plan, undefined);
      });
    }

    it('moves once when the reply to a relative move is lost', async () => {
      plan = { opcode: MVP, fault: FAULTS.lost };
      const result = await bus.axis().move(500, { mode: 'relative' });
      assert.deepEqual([result, module.state().position], [{ outcome: 'done', value: 500 }, 500]);
      assert.ok(framesOf(MVP).length > 1);
    });

    it('does not repeat what is not safe to repeat', async () => {
      plan = { opcode: MVP, fault: FAULTS.damaged };
      await assert.rejects(bus.arbiter.request(MODULE, command(MVP, 1, 0, 500)), {
        code: 'TMCL_OUTCOME_UNKNOWN',
      });
      assert.deepEqual([await read(1), framesOf(MVP).length], [11, 1]);
    });

    it('fails all that waits when it is unplugged, and replays none of it', async () => {
      await read(1);
      plan = { opcode: GGP, fault: () => pty.unplug() };
      const outcomes = await Promise.allSettled([
        read(2),
        ...[100, 200].map((target) => bus.arbiter.request(MODULE, command(MVP, 0, 0, target))),
      ]);
      assert.deepEqual(
        outcomes.map(({ reason }) => reason?.code),
        Array(3).fill('TMCL_NOT_CONNECTED'),
      );
      await assert.rejects(bus.arbiter.request(MODULE, command(MST), { priority: 'stop' }));
      pty.received.length = 0;
      await pty.plug();
      await until(() => bus.arbiter.keeper.state.name === 'open');
      assert.deepEqual([await read(3), pty.frames[0].opcode, framesOf(MVP)], [33, MST, []]);
    });

    it('tells a second bus that the port is taken, and lets it in once the first has closed', async () => {
      const axis = bus.axis();
      await axis.move(100);
      const second = newBus(fs.realpathSync(pty.path)).axis();
      await assert.rejects(second.move(-100), {
        code: 'TMCL_INVALID_CONFIG',
        message: /already used by another bus/,
      });
      assert.equal(await axis.position(), 100);
      await bus.close();
      await until(async () => (await second.position().catch(() => {})) === 100);
    });
  });
}

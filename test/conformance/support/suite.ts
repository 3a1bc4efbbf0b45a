import assert from 'node:assert/strict';
import { systemClock } from '../../../src/lib/async/clock';
import { scanBus } from '../../../src/lib/diagnosis/scan-bus';
import { Bus } from '../../../src/lib/bus';
import { Lifetime } from '../../../src/lib/async/lifetime';
import { onArrival, onStall } from '../../../src/lib/axis/events';
import { sendCommand } from '../../../src/lib/axis/send-command';
import { command } from '../../../src/lib/protocol/command';
import { Control, Op } from '../../../src/lib/protocol/instructions';
import { AP, Bank } from '../../../src/lib/protocol/parameter-numbers';
import { SimulatedLine } from '../../../src/lib/simulator/line/line';
import type { ModuleOptions } from '../../../src/lib/simulator/module';
import type { Link } from '../../../src/lib/transport/link';
import { until } from '../../transport/support/until';

/** A link with the line at its far end, and a cable that can be pulled. */
export interface Rig {
  link: Link;
  unplug(): Promise<unknown>;
  plug(): Promise<unknown>;
  close(): Promise<unknown>;
}

/** Long enough for a busy or emulated machine. */
const TIMEOUT_MS = 3000;
/** 51,200 microsteps to a turn, so 6,400 to a millimetre. */
const AXIS = { unit: 'mm', travelPerRev: 8, velocity: 9, acceleration: 140 } as const;
const PROGRAM = [
  command(Op.SGP, 7, Bank.variables, -42),
  command(Op.SIO, 1, 2, 1),
  command(Op.STOP),
];

/** What must work alike on every link. There are two modules, at addresses 1 and 3. */
export function describeConformance(
  name: string,
  connect: (line: SimulatedLine) => Promise<Rig>,
  { both = {}, second = {} }: { both?: ModuleOptions; second?: ModuleOptions } = {},
) {
  describe(`conformance: ${name}`, () => {
    let line, rig, bus, x, y, moduleX, moduleY;
    const ask = (...fields) => x.module.read(command(...fields));
    const isAscii = () => rig.link.framing === 'ascii';

    beforeEach(async () => {
      line = new SimulatedLine({ clock: systemClock });
      moduleX = line.add(1, both);
      moduleY = line.add(3, { ...both, ...second });
      rig = await connect(line);
      bus = new Bus({ link: rig.link, timeoutMs: TIMEOUT_MS });
      x = bus.axis({ ...AXIS, address: 1 });
      y = bus.axis({ ...AXIS, address: 3, replyId: second.replyId });
    });

    afterEach(async () => {
      await bus.close();
      await rig.close();
      line.close();
    });

    it('moves to a position and by a distance', async () => {
      assert.deepEqual(await x.move(0.5), { outcome: 'done', value: 0.5 });
      assert.deepEqual(await x.move(-0.75, { mode: 'relative' }), {
        outcome: 'done',
        value: -0.25,
      });
      const { position, moving } = moduleX.state();
      assert.deepEqual([position, moving, moduleY.state().position], [-1600, false, 0]);
    });

    it('stops a move', async () => {
      const move = x.move(10_000);
      await until(() => moduleX.state().position > 0);
      const stoppedAt = await x.stop();
      assert.deepEqual(await move, { outcome: 'interrupted', reason: 'stopped' });
      const { position, moving } = moduleX.state();
      assert.deepEqual([position, moving], [Math.round(stoppedAt * 6400), false]);
    });

    it('rotates, and stops on closing', async () => {
      await x.rotate(-4, { wait: true });
      // 25,600 microsteps a second, at 30.52 to the unit.
      assert.equal(moduleX.state().velocity, -839);
      await bus.close();
      await until(() => !moduleX.state().moving);
    });

    it('writes and reads parameters, and passes on a refusal', async () => {
      for (const value of [-(2 ** 31), 2 ** 31 - 1, 0x0d0a1113]) {
        await ask(Op.SGP, 0, Bank.variables, value);
        assert.equal(await ask(Op.GGP, 0, Bank.variables), value);
      }
      await ask(Op.SAP, AP.stallGuardThreshold, 0, -12);
      assert.equal(await ask(Op.GAP, AP.stallGuardThreshold), -12);
      await assert.rejects(ask(Op.GAP, 99), { code: 'TMCL_REJECTED', message: /status 3/ });
    });

    it('sets outputs and reads inputs', async () => {
      await ask(Op.SIO, 1, 2, 1);
      moduleX.control({ inputs: { IN2: true }, analog: 1234 });
      assert.deepEqual(moduleX.state().outputs, [false, true]);
      assert.deepEqual([await ask(Op.GIO, 2), await ask(Op.GIO, 0, 1)], [1, 1234]);
    });

    it('tells of an arrival and a stall that others have caused', async () => {
      const events = [];
      onArrival(x, (position) => events.push(position));
      onStall(x, ({ reason }) => events.push(reason));
      await until(() => x.lastPosition === 0);
      moduleX.execute(command(Op.MVP, 0, 0, 1600));
      await until(() => events.length > 0);
      moduleX.execute(command(Op.SAP, AP.stopOnStallVelocity, 0, 100));
      moduleX.execute(command(Op.ROR, 0, 0, 1000));
      moduleX.control({ blocked: true });
      await until(() => events.length > 1);
      assert.deepEqual(events, [0.25, 'stall']);
    });

    it('downloads a program where the link can, and runs it', async () => {
      const download = [command(Control.enterDownload), ...PROGRAM, command(Control.leaveDownload)];
      if (isAscii()) {
        await assert.rejects(ask(Control.enterDownload), { code: 'TMCL_UNSUPPORTED' });
        for (const step of download) moduleX.execute(step);
      } else {
        const owner = new Lifetime();
        bus.arbiter.station(x.config).hold(owner);
        for (const step of download) await x.module.request(step, { owner });
        owner.end();
        for (const [address, stored] of PROGRAM.entries()) {
          const reply = await x.module.request(command(Control.readProgram, 0, 0, address));
          assert.deepEqual(reply.stored, stored);
        }
      }
      assert.equal(await ask(Op.GGP, 7, Bank.variables), 0);
      await ask(Control.runProgram, 1);
      await until(() => moduleX.state().outputs[1]);
      assert.equal(await ask(Op.GGP, 7, Bank.variables), -42);
    });

    it('finds a module, and reads both forms of the version where the link can', async () => {
      const { modules } = await scanBus(bus.arbiter, { addresses: [1] });
      const text = x.module.request(command(Control.version, 0)).then(
        (reply) => reply.text,
        (error) => error.code,
      );
      assert.deepEqual(
        [modules.map(({ model }) => model), await text],
        isAscii() ? [[undefined], 'TMCL_UNSUPPORTED'] : [['TMCM-1140'], '1140V146'],
      );
    });

    it('restarts a module where the link can, and sets it up again', async () => {
      await x.move(0.25);
      const restart = sendCommand(x, command(Control.restart, 0, 0, 1234));
      if (isAscii()) {
        await assert.rejects(restart, { code: 'TMCL_UNSUPPORTED' });
        return;
      }
      await restart;
      assert.equal(await x.position(), 0);
      assert.deepEqual(await x.move(0.125), { outcome: 'done', value: 0.125 });
    });

    it('moves two modules at once', async () => {
      await Promise.all([x.move(10_000, { wait: false }), y.move(-10_000, { wait: false })]);
      await until(() => moduleX.state().velocity > 0 && moduleY.state().velocity < 0);
      const results = await Promise.all([x.move(1), y.move(-0.5)]);
      assert.deepEqual(
        results.map(({ value }) => value),
        [1, -0.5],
      );
      assert.deepEqual([moduleX.state().position, moduleY.state().position], [6400, -3200]);
    });

    it('fails a move when the link is lost, and sends the stop first when it returns', async () => {
      const move = assert.rejects(x.move(10_000), { code: 'TMCL_NOT_CONNECTED' });
      await until(() => moduleX.state().position > 0);
      await rig.unplug();
      await move;
      await assert.rejects(x.move(-10_000), { code: 'TMCL_NOT_CONNECTED' });
      await assert.rejects(x.stop(), { code: 'TMCL_NOT_CONNECTED' });

      const opcodes = [];
      moduleX.executed.on((execution) => opcodes.push(execution.command.opcode));
      await rig.plug();
      await until(() => !moduleX.state().moving && x.state === 'standstill');
      assert.deepEqual([opcodes[0], opcodes.includes(Op.MVP)], [Op.MST, false]);
      const target = (await x.position()) + 0.25;
      assert.equal((await x.move(target)).outcome, 'done');
      assert.equal(moduleX.state().position, Math.round(target * 6400));
    });
  });
}

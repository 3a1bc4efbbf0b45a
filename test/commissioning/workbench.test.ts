import assert from 'node:assert/strict';
import { editParameter, readParameters } from '../../src/lib/commissioning/parameter-table';
import { History } from '../../src/editor/sidebar/panels/history';
import { bench } from './support';

/** Looks ten times a second, as the sidebar does, and gives the last state. */
async function watch(rig, ms, how = 'sample') {
  for (let watched = 0; watched < ms; watched += 100) {
    rig.bench[how]();
    rig.bench.look();
    await rig.clock.advance(100);
  }
  return rig.bench.look();
}

describe('the live state', () => {
  it('shows the module, its signals and its driver', async () => {
    const rig = bench({}, { firmware: '1.19' });
    rig.module.control({
      inputs: { IN2: true },
      analog: 900,
      homeSwitch: true,
      driverFault: 'openA',
    });
    const { model, firmware, state, signals, latest } = await watch(rig, 1000);
    assert.deepEqual([model, firmware, state], ['TMCM-1140', '1.19', 'standstill']);
    assert.deepEqual([signals.IN1, signals.IN2, signals.OUT0, signals.AIN0], [0, 1, 0, 900]);
    assert.deepEqual(
      [signals.homeSwitch, signals.leftSwitch, signals.driverStatusFlags & 32],
      [1, 0, 32],
    );
    assert.deepEqual([latest.position, latest.velocity, latest.load], [0, 0, null]);
  });

  it('gives the first figures only when the set-up that was asked for is over', async () => {
    const rig = bench({ runCurrent: 1, microsteps: 16 });
    rig.bench.sample();
    for (let ms = 0; ms < 1000 && !rig.bench.look().latest; ms++) await rig.clock.advance(1);
    const { latest, awaitsSetUp } = rig.bench.look();
    assert.deepEqual([latest?.position, awaitsSetUp], [0, false]);
  });

  it('names the place only while the counter is to be trusted', async () => {
    const rig = bench({ positions: [{ name: 'start', position: 0 }] });
    await rig.run(rig.axis.reference({ method: 'set' }));
    assert.equal((await watch(rig, 500)).positionName, 'start');
    rig.module.control({ power: 'cycle' });
    const { latest, positionName } = await watch(rig, 3000);
    assert.deepEqual([latest.position, positionName], [0, undefined]);
  });

  it('sends nothing for a mere look, which shows what others sample', async () => {
    const rig = bench({ runCurrent: 1 });
    const lookOn = async (ms) => {
      for (let waited = 0; waited < ms; waited += 100) {
        rig.bench.look();
        rig.bench.lookAtBus(true);
        await rig.clock.advance(100);
      }
      return rig.bench.look();
    };
    assert.equal((await lookOn(1000)).latest, undefined);
    assert.deepEqual(rig.sent, []);

    rig.bench.sample();
    const { latest, awaitsSetUp } = await lookOn(1000);
    assert.deepEqual([latest.position, awaitsSetUp], [0, false]);
    await lookOn(1000);
    rig.sent.length = 0;
    assert.equal((await lookOn(1000)).latest, undefined);
    assert.deepEqual(rig.sent, []);
  });

  for (const firmware of ['1.19', 'latest']) {
    it(`shows a reader the axis on firmware ${firmware}, and writes nothing`, async () => {
      const positions = [{ name: 'far', position: 2 }];
      const rig = bench(
        { runCurrent: 1, microsteps: 16, heartbeatMs: 500, positions },
        { firmware },
      );
      rig.module.execute({ opcode: 4, type: 0, motor: 0, value: 12_800 });
      const { latest, positionName, model, signals } = await watch(rig, 3000, 'watch');
      assert.deepEqual(
        [latest.position, positionName, model, signals.IN0],
        [2, undefined, 'TMCM-1140', 0],
      );
      assert.deepEqual(
        rig.sent.filter((it) => !/^(GAP|GIO|136) /.test(it)),
        [],
      );
    });
  }

  it('sets a module up in full that has restarted since a reader saw it', async () => {
    const rig = bench({ microsteps: 16 });
    rig.module.execute({ opcode: 5, type: 140, motor: 0, value: 4 });
    await watch(rig, 500, 'watch');
    await rig.clock.advance(2000);
    for (const power of [false, true]) rig.module.control({ power });
    await rig.clock.advance(3000);
    await rig.run(rig.axis.move(8));
    assert.ok(Math.abs(rig.millimetres() - 8) < 0.01, String(rig.millimetres()));
  });

  it('tells a failed set-up from an outage', async () => {
    assert.equal((await watch(bench({ maxVelocity: 900 }), 1000)).setUpFailed, true);
    const rig = bench();
    rig.module.control({ power: false });
    assert.equal((await watch(rig, 2000)).setUpFailed, false);
  });

  it('polls only while somebody looks', async () => {
    const rig = bench();
    await rig.clock.advance(1000);
    assert.deepEqual(rig.sent, []);
    await watch(rig, 500);
    await rig.clock.advance(1600);
    rig.sent.length = 0;
    await rig.clock.advance(10_000);
    assert.deepEqual(rig.sent, []);
    assert.deepEqual(rig.bench.lookAtBus(true).exchanges, []);
  });

  it('leaves most of a slow line to the flows', async () => {
    const rig = bench({}, { baudRate: 9600 });
    await watch(rig, 2000);
    rig.bench.lookAtBus(false);
    await watch(rig, 4000);
    const { load } = rig.bench.lookAtBus(false);
    assert.ok(load > 0.2 && load < 0.45, String(load));
  });

  it('does not take the time between two readings for a deviation, but sees a real one', async () => {
    const rig = bench({}, { baudRate: 9600 });
    await rig.run(rig.axis.rotate(20, { wait: true }));
    const { latest } = await watch(rig, 1000);
    // One exchange at this speed is 0.4 mm.
    assert.ok(Math.abs(latest.deviation) < 0.05, String(latest.deviation));
    assert.ok(Math.abs(latest.velocity - 20) < 0.05 && latest.load > 0);
    rig.module.control({ blocked: true });
    assert.ok((await watch(rig, 2000)).latest.deviation < -15);
  });

  it('hands out each sample once', async () => {
    const rig = bench();
    const first = await watch(rig, 500);
    await rig.clock.advance(500);
    const { samples, ticket } = rig.bench.look(first.ticket.atMs);
    assert.ok(samples.length >= 9 && samples.every(({ atMs }) => atMs > first.ticket.atMs));
    assert.deepEqual(rig.bench.look(ticket.atMs).samples, []);
  });

  it('shows no old figures while the module is away, and recovers', async () => {
    const rig = bench();
    await watch(rig, 500);
    rig.module.control({ power: false });
    const away = await watch(rig, 1500);
    assert.deepEqual([away.state, away.latest, away.signals], ['offline', undefined, {}]);
    assert.match(away.problem, /answer/);
    rig.module.control({ power: true });
    assert.equal((await watch(rig, 4000)).latest.position, 0);
  });
});

describe('the bus log', () => {
  const lines = ({ exchanges }) =>
    exchanges.map(({ request, answer }) => `${request}: ${answer.status ?? answer}`);

  it('keeps commands and failures in view among the polls', async () => {
    const rig = bench();
    await rig.run(rig.axis.ready());
    await watch(rig, 200);
    await rig.run(rig.axis.move(1));
    await assert.rejects(
      rig.run(rig.axis.module.request({ opcode: 6, type: 99, motor: 0, value: 0 })),
    );
    await watch(rig, 3000);
    assert.deepEqual(lines(rig.bench.lookAtBus(false)), ['MVP ABS, 0, 6400: 100', 'GAP 99, 0: 3']);
    const { exchanges } = rig.bench.lookAtBus(true);
    assert.equal(exchanges.length, 100);
    assert.equal(exchanges.find(({ request }) => request === 'GAP 1, 0').answer.value, 6400);
  });

  it('counts and lists what went unanswered', async () => {
    const rig = bench();
    await watch(rig, 500);
    rig.module.control({ power: false });
    await watch(rig, 500);
    const report = rig.bench.lookAtBus(false);
    assert.ok(report.retries >= 2 && report.timeouts > report.retries);
    assert.equal(lines(report).filter((line) => line.endsWith(': none')).length, report.timeouts);
  });
});

describe('the parameter table', () => {
  it('lists what the firmware has, with physical values, and never clears the stall flag', async () => {
    const rig = bench({}, { firmware: '1.19' });
    await rig.run(rig.axis.ready());
    rig.sent.length = 0;
    const readings = await rig.run(readParameters(rig.axis));
    const named = (name) => readings.find(({ parameter }) => parameter.name === name);
    assert.deepEqual(
      [Math.round(named('maxVelocity').scaled), named('maxVelocity').unit],
      [20, 'mm/s'],
    );
    assert.equal(named('serialAddress').value, 1);
    assert.equal(named('reverseShaft'), undefined);
    assert.ok(!rig.sent.includes('GAP 207, 0'));
  });

  it('edits a setting, but no parameter that would get round the limits', async () => {
    const rig = bench({ maxPosition: 10 });
    await rig.run(editParameter(rig.axis, 'stallGuardThreshold', -7));
    assert.equal(rig.parameter(174), -7);
    for (const name of ['targetVelocity', '2', 'rampMode']) {
      await assert.rejects(rig.run(editParameter(rig.axis, name, 2)), /is a state and no setting/);
    }
    assert.equal(rig.isMoving(), false);
  });
});

describe("the plot's history", () => {
  const sample = (atMs, position) => ({ atMs, position, velocity: 2, load: null, deviation: 0 });

  it('breaks the line where nobody looked, and exports up to the moment shown', () => {
    const history = new History();
    history.add([sample(1000, 1), sample(1050, 1.5), sample(9000, 3)], 9000, 9000);
    assert.deepEqual(history.series('position', 9000, 20_000)[1], [1, 1.5, null, 3]);
    assert.deepEqual(history.toCsv(2000, 'mm', 'rpm').split('\r\n'), [
      'time,seconds,position (mm),velocity (rpm),load,deviation (mm)',
      '1970-01-01T00:00:01.000Z,0.000,1,2,,0',
      '1970-01-01T00:00:01.050Z,0.050,1.5,2,,0',
      '',
    ]);
  });

  it('forgets what is older than ten minutes, or from before Node-RED restarted', () => {
    const history = new History();
    history.add([sample(1000, 1)], 1000, 0);
    history.add([sample(700_000, 2)], 700_000, 0);
    assert.deepEqual(history.series('position', 700_000, Infinity)[1], [2]);
    history.add([sample(500, 3)], 500, 0);
    assert.deepEqual(history.series('position', 700_000, Infinity)[1], [3]);
  });
});

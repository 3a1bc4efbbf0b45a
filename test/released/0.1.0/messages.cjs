/** What each tab of flows.json is sent, and what must come of it. Node ids lack the tab's name. */
const fs = require('node:fs');
const path = require('node:path');
const { setTimeout: sleep } = require('node:timers/promises');
const { aNumber, holds, includes, near } = require('./holds.cjs');

const read = (file) => fs.readFileSync(path.join(__dirname, file));
const LOOK = { payload: {} };

/** The machine behind a simulator node, which no report of the host can flatter. */
const shaft = (tab, turns, id = 'simulator') =>
  tab.gives(id, LOOK, { payload: { turns: near(turns, 0.001), moving: false } });

async function until(probe) {
  while (!(await probe())) await sleep(20);
}

exports.motion = async (tab) => {
  await tab.status('move', /^node-red:common\.status\.connected$/);
  const tmcl = { axis: 'Slide', address: 1, motor: 0, unit: 'mm' };
  const kept = { topic: 'kept', other: { a: 1 } };
  const arrived = { ...kept, payload: 8, tmcl: { ...tmcl, arrived: true } };
  await tab.gives('move', { ...kept, payload: '8' }, arrived);
  await shaft(tab, 1);
  holds(await tab.output('reached'), { payload: 8, tmcl });
  await tab.gives('get', { topic: 'actualPosition' }, { payload: 12_800, tmcl: { scaled: 8 } });
  await tab.gives('get', { topic: 'powerDownDelay' }, { payload: 77 });
  await tab.gives('get', { topic: 'runCurrent' }, { tmcl: { scaled: near(1, 0.07) } });
  await tab.gives('get', { topic: 'standbyCurrent' }, { tmcl: { scaled: near(0.25, 0.07) } });
  await tab.gives('capture', {}, { payload: 12_800 });
  await tab.gives('relative', { speed: 30 }, { payload: 10 });
  const own = { position: 4, velocity: 50, acceleration: 700 };
  await tab.gives('move', { payload: own }, { payload: 4 });
  await tab.gives('coordinate', { payload: 2 }, { payload: 8 });
  await tab.gives('context', {}, {});
  await tab.gives('env', {}, { payload: 12 });
  await tab.gives('bare', { payload: 10 }, { payload: 10 });

  tab.send(['queued', { payload: 14 }], ['queued', { payload: 16 }]);
  holds(
    [await tab.output('queued'), await tab.output('queued')],
    [{ payload: 14 }, { payload: 16 }],
  );
  await shaft(tab, 2);

  const crawl = { position: 400, velocity: 1 };
  tab.send(['move', { payload: crawl }], ['bare', { payload: 15 }]);
  holds(await tab.output('move', 1), { payload: crawl, tmcl: { reason: 'replaced' } });
  holds(await tab.output('bare'), { payload: 15 });
  tab.send(['move', { payload: crawl }], ['stop', {}]);
  holds(await tab.output('move', 1), { tmcl: { reason: 'stopped' } });
  holds(await tab.output('stop'), { payload: near(15, 1), tmcl });

  await tab.gives('started', { payload: crawl }, { payload: 400, tmcl: { arrived: false } });
  const turning = { payload: near(5, 0.05), tmcl: { unit: 'mm/s' } };
  await tab.gives('rotate', { payload: { velocity: 5, acceleration: 500 } }, turning);
  await tab.gives('spin', {}, { payload: near(-20, 0.05) });
  await tab.gives('stop', {}, { payload: aNumber });
  await tab.gives('simulator', LOOK, { payload: { moving: false } });

  for (const payload of ['', 'far', null, { position: 1, speed: 2 }])
    await tab.fails('move', { payload }, 'TMCL_INVALID_INPUT');
  for (const payload of [501, -51, { position: 1, velocity: 71 }])
    await tab.fails('move', { payload }, 'TMCL_OUT_OF_RANGE');
  holds(await tab.fails('rotate', kept, 'TMCL_INVALID_INPUT'), {
    ...kept,
    tmcl: { axis: 'Slide' },
  });
};

exports.units = async (tab) => {
  const tmcl = { axis: 'units-axis', address: 3, motor: 1, unit: 'deg' };
  await tab.gives('move', { payload: 90 }, { payload: 90, tmcl });
  await shaft(tab, -0.25);
  await tab.gives('rev', { payload: 0.25 }, { payload: 0.25, tmcl: { unit: 'rev' } });
  await tab.gives('motor2', LOOK, { payload: { position: 25_600 } });
  await tab.gives('steps', { payload: 5120 }, { payload: 5120, tmcl: { unit: 'microsteps' } });
  await shaft(tab, 0.1, 'motor0');
  await tab.gives('rotate', { payload: 300 }, { payload: 300 });
  await tab.gives('stop', {}, { payload: 90 });
  await tab.gives('motor0', LOOK, { payload: { moving: false } });
};

exports.homing = async (tab) => {
  await tab.fails('move', { payload: 1 }, 'TMCL_NOT_REFERENCED');
  await tab.gives('switch', {}, { payload: -1, tmcl: { unit: 'mm' } });
  await tab.gives('simulator', LOOK, { payload: { turns: near(-1, 0.05) } });
  await tab.gives('move', { payload: 3 }, { payload: 3 });
  await tab.gives('set', { payload: 20 }, { payload: 20 });
  await tab.gives('move', { payload: 24 }, { payload: 24 });
  await tab.gives('simulator', LOOK, { payload: { turns: near(0, 0.05) } });
  await tab.gives('stall', {}, { payload: 0 });
  await tab.gives('bumped', LOOK, { payload: { turns: near(-1.75, 0.05), moving: false } });
};

exports.parameters = async (tab) => {
  const topic = 'maxVelocity';
  await tab.gives('set', { topic, payload: '700' }, { payload: 700, tmcl: { parameter: topic } });
  await tab.gives('store', { topic }, { payload: 700 });
  await tab.gives('set', { topic: 4, payload: 300 }, { payload: 300 });
  await tab.gives('restore', { topic: 'MAXVELOCITY' }, { payload: 700 });
  await tab.gives('global', {}, { payload: 1, tmcl: { parameter: 'serialAddress' } });
  await tab.gives('command', { payload: 'GGP 68, 0' }, { payload: 5000, tmcl: { status: 100 } });
  await tab.gives('variable', {}, { payload: -5 });
  await tab.gives('get', { topic: 'variable7' }, { payload: -5 });
  await tab.gives('fixed', {}, { payload: -5 });
  await tab.gives(
    'command',
    { payload: { opcode: 6, type: 4, motor: 0, value: 0 } },
    { payload: 700 },
  );
  const version = { payload: 'TMCM-1140 V1.46', tmcl: { model: 'TMCM-1140', firmware: '1.46' } };
  await tab.gives('version', {}, version);

  await tab.fails('set', { topic, payload: 2048 }, 'TMCL_OUT_OF_RANGE');
  await tab.fails('get', { topic: 'noSuchThing' }, 'TMCL_INVALID_INPUT');
  await tab.fails('set', { topic: 'vsense', payload: 0 }, 'TMCL_INVALID_CONFIG');
  await tab.gives('hazardous', { topic: 'vsense', payload: 0 }, { payload: 0 });
  const rejected = await tab.fails('command', { payload: 'GAP 99, 0' }, 'TMCL_REJECTED');
  holds(rejected.error, { cause: { status: 3 } });

  await tab.gives('restart', {}, {});
  await until(async () => (await tab.tries('get', { topic: 'variable7' })).payload === 0);
  await tab.gives('get', { topic }, { payload: 700 });
  await tab.gives('reset', {}, {});
  await until(async () => (await tab.tries('get', { topic })).payload === 1000);
};

exports.backup = async (tab) => {
  const file = read('backup.json');
  const stored = JSON.parse(file);
  const changed = includes({ parameter: 'maxVelocity', from: 1000, to: 777 });
  const skipped = includes({ parameter: 'autoStart', reason: 'eeprom' });
  await tab.gives('apply', { payload: file }, { payload: { changed, skipped, differences: [] } });
  await tab.gives('store', { payload: String(file) }, { payload: { differences: [] } });
  await tab.gives('apply', { payload: stored }, { payload: { changed: [], differences: [] } });
  await tab.gives('command', { payload: 'GAP 4, 0' }, { payload: 777 });
  await tab.gives('make', {}, { payload: stored });
};

exports.ports = async (tab) => {
  for (const topic of ['IN0', 'IN1', 'IN2', 'IN3'])
    holds(await tab.output('any'), { topic, payload: (it) => typeof it === 'boolean' });
  await tab.gives('simulator', { payload: { inputs: 0 } }, {});
  holds(await tab.output('analog'), { topic: 'AIN0', payload: aNumber });
  holds(await tab.output('home'), { topic: 'homeSwitch', payload: false });
  const values = { position: 0, velocity: 0, state: 'standstill', load: aNumber, encoder: 0 };
  holds(await tab.output('monitor'), { payload: { ...values, variable3: 0 } });
  await tab.gives('command', { payload: 'SGP 3, 2, 8' }, {});
  holds(await tab.output('monitor'), { payload: { variable3: 8 } });

  await sleep(200);
  const world = {
    inputs: { IN1: true },
    analog: 3000,
    homeSwitch: true,
    supply: 20,
    temperature: 40,
  };
  await tab.gives('simulator', { payload: world }, { payload: { analog: 3000, supply: 20 } });
  holds(await tab.output('rising'), { topic: 'IN1', payload: true });
  holds(await tab.output('analog'), { payload: 3000 });
  holds(await tab.output('home'), { payload: true });
  await tab.gives('read', { topic: 'IN1' }, { payload: true, tmcl: { port: 'IN1' } });
  await tab.gives('read', { topic: 'inputs' }, { payload: (bits) => (bits & 0b1110) === 2 });
  await tab.gives('read', { topic: 'AIN0' }, { payload: 3000 });
  await tab.gives('read', { topic: 'supply' }, { payload: 20, tmcl: { unit: 'V' } });
  await tab.gives('read', { topic: 'temperature' }, { payload: 40 });
  await tab.gives('write', { topic: 'OUT0', payload: 'on' }, { payload: true });
  await tab.gives('fixed', {}, { payload: true });
  await tab.gives('simulator', LOOK, { payload: { outputs: [true, true] } });
  await tab.gives('write', { topic: 'outputs', payload: 2 }, { payload: 2 });
  await tab.gives('write', { topic: 'pullups', payload: 0 }, {});
  await tab.gives('simulator', LOOK, { payload: { outputs: [false, true], pullUps: false } });
  await tab.gives('simulator', { payload: { turn: 0.5, load: 0.1 } }, { payload: { turns: 0.5 } });
};

exports.program = async (tab) => {
  const source = { payload: read('program.tmc') };
  const loaded = { instructions: 5, skipped: false, running: false };
  await tab.gives('download', source, { payload: loaded });
  const { payload } = await tab.gives(
    'upload',
    {},
    { payload: /SGP 0, 2, 42/, tmcl: { instructions: 5 } },
  );
  await tab.gives('download', { payload }, { payload: { skipped: true } });
  await tab.gives('download', { payload: read('program.bin') }, { payload: { skipped: true } });
  await tab.gives('from', {}, { payload: { state: 'running', autostart: false } });
  await until(async () => (await tab.tries('get', { topic: 'variable1' })).payload === 16);
  await tab.gives('get', { topic: 'variable0' }, { payload: 0 });
  await tab.gives('stop', {}, { payload: { state: 'stopped' } });
  await tab.gives('reset', {}, { payload: { state: 'reset', programCounter: 0 } });
  await tab.gives('step', {}, { payload: { state: 'stepping', programCounter: 1 } });
  await tab.gives('get', { topic: 'variable0' }, { payload: 42 });
  await tab.gives('continue', {}, { payload: { state: 'running' } });
  await tab.gives('halt', {}, { payload: 0 });
  await tab.gives('status', {}, { payload: { state: 'stopped' } });
  await tab.gives('run', {}, { payload: { state: 'running' } });
  await tab.gives('source', {}, { payload: { running: true } });
  await tab.gives('status', {}, { payload: { state: 'running', autostart: true } });
  await tab.fails('download', { payload: 'MPV ABS, 0, 1' }, 'TMCL_ASSEMBLY');

  tab.send(...Array(110).fill(['upload', {}]));
  holds(await tab.error('upload'), { error: { code: 'TMCL_QUEUE_FULL' } });
};

/** The flow sends a stop as soon as the download shows its progress. */
exports.cut = async (tab) => {
  await tab.status('download', /status\.connected/);
  await sleep(300);
  await tab.fails('download', { payload: 'SGP 0, 2, 1\n'.repeat(2000) }, 'TMCL_CANCELLED');
  await tab.output('stop');
  await tab.fails('run', {}, 'TMCL_VERIFY');
};

exports.faults = async (tab) => {
  const act = (payload) => tab.gives('simulator', { payload }, {});
  const set = (topic, payload) => tab.gives('set', { topic, payload }, { payload });
  await tab.fails('hurried', { payload: { position: 900, velocity: 1 } }, 'TMCL_MOTION_TIMEOUT');

  await set('stopOnStallVelocity', 100);
  await act({ blocked: true });
  await tab.fails('move', { payload: 900 }, 'TMCL_STALLED');
  await tab.status('move', /^tmcl\.status\.TMCL_STALLED$/);
  holds(await tab.output('stall'), { payload: aNumber, tmcl: { reason: 'stall' } });
  await tab.gives('rotate', { payload: 40 }, {});
  holds(await tab.error('rotate'), { error: { code: 'TMCL_STALLED' } });

  await set('stopOnStallVelocity', 0);
  await set('maxEncoderDeviation', 20_000);
  await tab.fails('move', { payload: 900 }, 'TMCL_DEVIATION');
  holds(await tab.output('deviations'), { tmcl: { reason: 'deviation' } });
  await set('maxEncoderDeviation', 0);

  await act({ blocked: false, driverFault: 'overtemperature' });
  await tab.fails('move', { payload: 900 }, 'TMCL_DRIVER_FAULT');
  await act({ driverFault: false });

  tab.send(['move', { payload: { position: 900, velocity: 5 } }]);
  await until(async () => (await act({})).payload.moving);
  await act({ power: 'cycle' });
  holds(await tab.error('move'), { error: { code: 'TMCL_MODULE_RESTARTED' } });

  await tab.gives('move', { payload: 1 }, { payload: 1 });
  tab.send(['simulator', { payload: { power: false } }], ['command', { payload: 'CALC ADD, 1' }]);
  holds(await tab.error('command'), { error: { code: 'TMCL_OUTCOME_UNKNOWN' } });
};

exports.limit = (tab) => tab.fails('move', { payload: -13 }, 'TMCL_LIMIT_SWITCH');

exports.old = async (tab) => {
  await tab.gives('version', {}, { payload: 'TMCM-1140 V1.19' });
  await tab.gives('move', { payload: 2 }, { payload: 2 });
};

exports.ascii = async (tab) => {
  await tab.gives('move', { payload: 2 }, { payload: 2 });
  await tab.fails('upload', {}, 'TMCL_UNSUPPORTED');
};

exports.serial = (tab) => tab.gives('move', { payload: 2 }, { payload: 2 });

exports.tcp = async (tab) => {
  await tab.gives('move', { payload: 2 }, { payload: 2 });
  await tab.fails('simulator', LOOK, 'TMCL_UNSUPPORTED');
  await tab.fails('silent', { payload: 2 }, 'TMCL_TIMEOUT');
};

exports.slcan = async (tab) => {
  await tab.fails('move', { payload: 2 }, 'TMCL_NOT_CONNECTED');
};

exports.socketcan = async (tab) => {
  await tab.status('move', /^node-red:common\.status\.disconnected$/);
  await tab.fails('move', { payload: 2 }, 'TMCL_NOT_CONNECTED');
};

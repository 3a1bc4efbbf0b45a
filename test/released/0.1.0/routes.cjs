/** Every admin route, on the tab `panel` of flows.json. `request` posts its body, if it has one. */
const fs = require('node:fs');
const path = require('node:path');
const { setTimeout: sleep } = require('node:timers/promises');
const { aNumber, holds, includes, near } = require('./holds.cjs');

module.exports = async function routes(request) {
  async function answers(route, body, expected, status = 200) {
    const response = await request(`tmcl/${route}`, body);
    const json = await response.json();
    holds(
      { status: response.status, json },
      { status, json: expected },
      `${route} ${json.message}`,
    );
    return json;
  }
  const axis = (route, ...rest) => answers(`axes/panel-axis/${route}`, ...rest);
  const ticket = async () => (await axis('live', {}, { ticket: { atMs: aNumber } })).ticket;
  const motion = async (route, body, ...rest) =>
    axis(route, { ...body, ticket: await ticket() }, ...rest);
  async function until(probe) {
    while (!probe(await axis('live', {}, {}))) await sleep(20);
  }
  const rest = () => until((it) => it.state === 'standstill' && !it.simulated.moving && it.latest);

  await answers('ports', undefined, Array.isArray);
  await answers('axes', undefined, includes({ id: 'panel-axis', name: 'Panel' }));
  await answers('axes/absent/live', undefined, { message: /absent/ }, 404);
  await rest();
  await axis('live?after=0', undefined, {
    referenced: false,
    awaitsSetUp: false,
    model: 'TMCM-1140',
    firmware: '1.46',
    link: { address: 1, motor: 0 },
    units: { unit: 'mm', speedUnit: 'perSecond' },
    limits: {},
    latest: { atMs: aNumber, position: 0, velocity: 0 },
    samples: Array.isArray,
    signals: {},
  });
  const traffic = { frames: aNumber, retries: aNumber, timeouts: aNumber, load: aNumber };
  await axis('bus?readings=true', undefined, { ...traffic, exchanges: Array.isArray });

  await motion('reference', { method: 'set', offset: 10 }, { outcome: 'done', value: 10 });
  await motion(
    'move',
    { mode: 'absolute', position: 18, velocity: 50 },
    { outcome: 'started', value: 18 },
  );
  await rest();
  await axis('live', undefined, { referenced: true, simulated: { turns: near(1, 0.001) } });
  await axis('move', { position: 1 }, { code: 'TMCL_INVALID_INPUT' }, 400);
  await motion('command', { command: 'GAP 1, 0' }, { value: 115_200, status: 100 });
  const stale = await ticket();
  await axis('stop', {}, { ticket: { stopCount: aNumber } });
  const late = { ticket: stale, mode: 'relative', position: 1 };
  await axis('move', late, { code: 'TMCL_CANCELLED' }, 409);
  await motion('jog', { lease: 'a', direction: 'positive', velocity: 2 }, { result: 'expired' });
  await axis('renew', { lease: 'a' }, { held: false });
  await axis('release', { lease: 'a' }, { ticket: {} });
  await rest();

  const course = await axis('course', {}, { from: aNumber, to: aNumber, velocity: near(20, 0.1) });
  // Nobody renews these leases, so each run ends early.
  const ended = { result: 'expired' };
  await motion('tune', { ...course, lease: 'b', confirmed: true }, ended);
  await rest();
  await motion('check', { ...course, lease: 'c', confirmed: true, threshold: 10 }, ended);
  await rest();

  const hasCurrent = (list) => list.some(({ parameter }) => parameter.name === 'runCurrent');
  await axis('parameters', {}, hasCurrent);
  await axis('set', { parameter: 'runCurrent', value: 96, allowHazardous: false }, { value: 96 });
  await axis('store', { parameter: 'runCurrent' }, { value: 96 });
  await axis('backup', {}, { format: 'node-red-contrib-tmcl backup', axis: { runCurrent: 96 } });
  const file = fs.readFileSync(path.join(__dirname, 'backup.json'), 'base64');
  const changed = includes({ parameter: 'runCurrent', from: 96, to: 64 });
  await axis('apply', { file, store: false, dryRun: true }, { changed });
  await axis('simulator', { load: 0.25 }, {});
  await axis('live', undefined, { simulated: { load: 0.25 } });
  await answers('buses/panel-bus/scan', {}, { modules: [{ address: 1 }], warnings: [] });
};

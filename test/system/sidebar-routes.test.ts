import assert from 'node:assert/strict';
import { MOTION_ROUTES } from '../../src/routes/motion-routes';
import { PARAMETER_ROUTES } from '../../src/routes/parameter-routes';
import { PROGRAM_ROUTES } from '../../src/routes/program-routes';
import { TUNING_ROUTES } from '../../src/routes/tuning-routes';
import { WATCH_ROUTES } from '../../src/routes/watch-routes';
import { openEditor } from './support/browser';
import { eventually } from './support/eventually';
import { flow, type NodeRed, startNodeRed } from './support/node-red';
import { AXIS, axisRoutes, BUS, panel } from './support/sidebar';

/** bcrypt of `password`. */
const password = '$2b$04$/3AJ2U8sWLZYXNlJTEodtOE52Vmzc/G0aWQ74uLimSAZVtFt04Lnq';
const users = [
  { username: 'admin', password, permissions: '*' },
  { username: 'guest', password, permissions: 'read' },
];
const ROUTES = Object.keys({
  ...WATCH_ROUTES,
  ...MOTION_ROUTES,
  ...PARAMETER_ROUTES,
  ...PROGRAM_ROUTES,
  ...TUNING_ROUTES,
});
const paths = (method: string) =>
  ROUTES.filter((route) => route.startsWith(method)).map((route) => route.split(' ')[1]);

describe("the sidebar's routes, behind a login and under httpAdminRoot", () => {
  let red: NodeRed;
  let admin: ReturnType<typeof axisRoutes>;
  let guest: ReturnType<typeof axisRoutes>;

  const ticket = async () => (await admin.live()).ticket;
  const refusal = async (route: string, body: unknown) => {
    const response = await admin.call(route, body);
    return `${response.status} ${((await response.json()) as Error).message}`;
  };

  before(async () => {
    const adminAuth = { type: 'credentials', users };
    red = await startNodeRed({ settings: { adminAuth, httpAdminRoot: '/admin' } });
    await red.deploy(flow(BUS, { ...AXIS, runCurrent: 1, stopOnClose: false }));
    admin = axisRoutes(red, await red.login('admin', 'password'));
    guest = axisRoutes(red, await red.login('guest', 'password'));
  });

  after(() => red?.stop());

  it('give nothing to someone who is not logged in', async () => {
    const stranger = axisRoutes(red);
    assert.equal((await red.request('tmcl/axes')).status, 401);
    for (const path of paths('get')) assert.equal((await stranger.call(path)).status, 401, path);
    for (const path of paths('post'))
      assert.equal((await stranger.call(path, {})).status, 401, path);
  });

  it('let a read-only user look, which only reads, and do no more', async () => {
    for (const path of paths('get')) assert.equal((await guest.call(path)).status, 200, path);
    for (const path of paths('post')) assert.equal((await guest.call(path, {})).status, 401, path);
    const move = { ticket: (await guest.live()).ticket, mode: 'absolute', position: 8 };
    assert.equal((await guest.call('move', move)).status, 401);
    const token = await red.login('guest', 'password');
    assert.equal((await red.request('tmcl/stop', { body: {}, token })).status, 401);
    await eventually('a reading', async () => (await (await guest.call('watch')).json()).latest);
    const { frames, exchanges } = await (await guest.call('bus?readings=false')).json();
    assert.ok(frames > 0);
    assert.deepEqual(exchanges, []);
  });

  it('show a read-only user the axis, in German, with every control off', async () => {
    const login = { username: 'guest', password: 'password' };
    const editor = await openEditor(red, { login, language: 'de' });
    try {
      const sidebar = editor.page.locator('.tmcl-sidebar');
      // Nobody has asked for it to come forward.
      assert.equal(await sidebar.isVisible(), false);
      await editor.page.evaluate("RED.sidebar.show('tmcl-sidebar')");
      await sidebar.getByText('Nur Ansicht').waitFor();
      await sidebar.locator('.tmcl-position').getByText('0.000').waitFor();
      await sidebar.getByText('TMCM-1140, Firmware 1.46').waitFor();
      for (const name of ['positions', 'reference', 'tuning', 'program', 'bus'])
        await panel(editor, name);
      const enabled = await sidebar.locator('button:enabled:visible').allInnerTexts();
      assert.deepEqual(enabled, []);
      assert.doesNotMatch(await sidebar.innerText(), /\b(sidebar|common|groups)\.\w/);
    } finally {
      await editor.close();
    }
  });

  it('check their bodies', async () => {
    const move = async (more) => ({
      ticket: await ticket(),
      mode: 'absolute',
      position: 8,
      ...more,
    });
    const course = { ticket: await ticket(), lease: 'a', from: 0, to: 40, velocity: 20 };
    assert.match(await refusal('tune', course), /^400 Confirm first/);
    assert.match(await refusal('move', []), /^400 The body must be an object/);
    assert.match(
      await refusal('move', await move({ position: '' })),
      /^400 The position must be a number/,
    );
    assert.match(await refusal('move', await move({ velocty: 1 })), /^400 .* no field "velocty"/);
    assert.match(
      await refusal('move', await move({ mode: 'coordinate' })),
      /^400 The mode must be/,
    );
    assert.match(
      await refusal('move', await move({ ticket: undefined })),
      /^400 The ticket must be/,
    );
    assert.match(await refusal('renew', { lease: 'x'.repeat(65) }), /^400 The lease must be/);
    assert.match(await refusal('set', { parameter: 'runCurrent', value: 256 }), /^400 .* 0 to 255/);
    assert.match(
      await refusal('set', { parameter: 'serialAddress', value: 9 }),
      /^409 .* cut the link/,
    );
    assert.match(await refusal('apply', { file: btoa('{') }), /^400 .* not valid JSON/);
    assert.match(await refusal('simulator', { load: 2 }), /^400 load takes 0 to 1/);
    const token = await red.login('admin', 'password');
    assert.equal((await red.request('tmcl/axes/bus/live', { token })).status, 404);
    assert.equal((await admin.live()).simulated.turns, 0);
  });

  it('refuse every motion that a stop has overtaken', async () => {
    const requests = {
      move: { mode: 'relative', position: 8 },
      jog: { lease: 'b', direction: 'positive' },
      reference: { method: 'switch' },
      control: { action: 'resume' },
      program: { action: 'run' },
      command: { command: 'ROR 0, 500' },
      tune: { lease: 'c', confirmed: true, from: 0, to: 40, velocity: 20 },
    };
    for (const [route, request] of Object.entries(requests)) {
      const before = await ticket();
      assert.equal((await admin.call('stop', {})).status, 200);
      assert.match(await refusal(route, { ...request, ticket: before }), /^409 Nothing was moved/);
    }
    assert.equal((await admin.live()).simulated.turns, 0);
  });

  it('end a jog whose browser has fallen silent without closing its connection', async () => {
    const request = { ticket: await ticket(), lease: 'd', direction: 'positive' };
    assert.deepEqual(await (await admin.call('jog', request)).json(), { result: 'expired' });
    assert.deepEqual(await (await admin.call('renew', { lease: 'd' })).json(), { held: false });
    await admin.machine('the motor stands', ({ moving }) => !moving);
  });
});

/** Runs Node-RED on this checkout, with a demo flow on the simulator. `PORT` picks the port. */
import { spawn } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import manifest from '../package.json';

const ROOT = path.join(__dirname, '..');
const USER_DIR = path.join(ROOT, '.demo');

const SETTINGS = {
  uiHost: '127.0.0.1',
  uiPort: Number(process.env.PORT ?? 1880),
  flowFile: 'flows.json',
  credentialSecret: false,
  telemetry: { enabled: false, updateNotification: false },
  'tmcl-sidebar': { showOnLoad: true },
  editorTheme: {
    tours: false,
    palette: { catalogues: [], categories: ['subflows', 'TMCL', 'common'] },
  },
};

function prepareUserDir(): void {
  const link = path.join(USER_DIR, 'node_modules', manifest.name);
  fs.mkdirSync(path.dirname(link), { recursive: true });
  fs.rmSync(link, { force: true });
  fs.symlinkSync(ROOT, link, 'junction');
  fs.writeFileSync(
    path.join(USER_DIR, 'settings.js'),
    `module.exports = ${JSON.stringify(SETTINGS, null, 2)};\n`,
  );
  // Whatever was deployed last time is kept.
  const flows = path.join(USER_DIR, SETTINGS.flowFile);
  if (!fs.existsSync(flows)) fs.copyFileSync(path.join(__dirname, 'demo.json'), flows);
}

prepareUserDir();
const nodeRed = spawn(
  process.execPath,
  [require.resolve('node-red/red.js'), '--userDir', USER_DIR],
  { stdio: 'inherit' },
);
// Outlive a signal until Node-RED has closed its flows, which stops the motors.
for (const signal of ['SIGINT', 'SIGTERM'] as const) process.on(signal, () => nodeRed.kill(signal));
nodeRed.on('exit', (code) => (process.exitCode = code ?? 1));

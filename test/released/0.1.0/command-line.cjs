/** Every command and flag of `tmcl`. The server that `SIMULATE` starts serves the flows too. */
const fs = require('node:fs');
const path = require('node:path');
const { holds } = require('./holds.cjs');

const here = (file) => path.join(__dirname, file);

exports.SIMULATE = {
  args: 'simulate --tcp 0 --host 127.0.0.1 --address 1 --address 3 --stage linear --firmware 1.19 --model TMCM-1140'.split(
    ' ',
  ),
  prints: /Simulating TMCM-1140 at address 1, 3 on 127\.0\.0\.1:(\d+)/,
};

/** `tmcl` runs in `folder`, and gives `{code, stdout, stderr}`. */
exports.check = async (tmcl, { folder, tcpPort, serialPath, absentPath }) => {
  const gives = async (args, expected) =>
    holds(await tmcl(args.map(String)), expected, args.join(' '));
  const made = (file) => fs.readFileSync(path.join(folder, file), 'hex');
  const binary = fs.readFileSync(here('program.bin'), 'hex');

  for (const flag of ['--help', '-h', 'help'])
    await gives([flag], { code: 0, stdout: /assemble[^]*disassemble[^]*doctor[^]*simulate/ });
  for (const flag of ['--version', '-v'])
    await gives([flag], { code: 0, stdout: /^\d+\.\d+\.\d+/ });
  await gives(['doctor', '--help'], { code: 0, stdout: /--path/ });
  await gives(['dance'], { code: 2 });

  const assemble = ['assemble', here('program.tmc')];
  await gives([...assemble, '-I', here('include'), '-o', 'a.bin'], { code: 0 });
  await gives(['disassemble', 'a.bin'], { code: 0, stdout: /SGP 0, 2, 42/ });
  await gives(['disassemble', 'a.bin', '-o', 'b.tmc'], { code: 0 });
  await gives(['disassemble', 'a.bin', '--output', 'c.tmc'], { code: 0 });
  await gives(['assemble', 'b.tmc', '--include', '.', '--output', 'b.bin'], { code: 0 });
  holds([made('a.bin'), made('b.bin'), made('c.tmc')], [binary, binary, made('b.tmc')]);
  await gives(assemble, { code: 1, stderr: /program\.tmc:2:\d+: / });
  fs.writeFileSync(path.join(folder, 'new.tmc'), 'SAP 150, 0, 1');
  const old = ['assemble', 'new.tmc', '--model', 'TMCM-1140', '--old-firmware'];
  await gives(old, { code: 0, stderr: /new\.tmc:1:/ });
  await gives([...old, '--strict'], { code: 1 });

  const patient = ['--timeout', 2000];
  const tcp = [
    '--host',
    '127.0.0.1',
    '--port',
    tcpPort,
    '--protocol',
    'binary',
    '--address',
    '3-3',
  ];
  await gives(['doctor', ...tcp, ...patient, '--error-flags'], {
    code: 0,
    stdout: /TMCM-1140.*1\.19/,
  });
  const serial = ['--path', serialPath, '--baud-rate', 9600, '--address', 1];
  await gives(['doctor', ...serial, ...patient], { code: 0, stdout: /TMCM-1140.*1\.46/ });
  const slcan = ['--transport', 'slcan', '--path', absentPath, '--bit-rate', 500_000];
  await gives(['doctor', ...slcan, '--reply-id', 5], { code: 1 });
  await gives(['doctor', '--interface', 'tmcl-absent'], { code: 1 });
  await gives(['doctor', '--host', '127.0.0.1'], { code: 2 });
};

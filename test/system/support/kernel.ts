import { execFile } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { promisify } from 'node:util';
import { build } from 'esbuild';
import { ROOT, tempFolder } from './install';

const MODULES = [
  ...['virtio_pci', '9pnet_virtio', '9p'],
  ...['vcan', 'vxcan', 'can_raw', 'sch_netem'],
  ...['uhci_hcd', 'ftdi_sio'],
];
const FTDI = [
  '-usb',
  '-chardev',
  'null,id=far',
  '-device',
  'usb-serial,chardev=far,always-plugged=on',
];
const CACHE = path.join(ROOT, '.cache', `kernel-${MODULES.join('-')}`);
const EXIT_MARK = 'guest exit code';

let hasVcan: Promise<boolean> | undefined;
let fetching: Promise<void> | undefined;

async function run(program: string, args: string[], options = {}): Promise<string> {
  const env = { ...process.env, PATH: `${process.env.PATH}:/usr/sbin:/sbin` };
  try {
    return (await promisify(execFile)(program, args, { env, ...options })).stdout;
  } catch (cause) {
    const text = `${program} failed (${cause.code ?? cause.signal}). Is it installed?`;
    throw new Error(`${text}\n${cause.stdout}${cause.stderr}`, { cause });
  }
}

export interface KernelOptions {
  limitMs: number;
  node?: string;
  /** Whose `node_modules` has the native packages. */
  folder?: string;
  /** An emulated adapter appears as /dev/ttyUSB0. */
  withFtdi?: boolean;
}

/**
 * Runs a program where it may make CAN interfaces, and gives what it printed: on this machine if
 * that will do, else under an emulated Debian kernel that sees this machine's files read-only.
 */
export async function runOnKernel(program: string, options: KernelOptions): Promise<string> {
  const { limitMs, node = process.execPath, folder = ROOT, withFtdi = false } = options;
  // One plain file, since compiling or loading many is slow under emulation.
  const outfile = path.join(tempFolder('bundle'), 'program.cjs');
  const external = ['mocha', 'socketcan'];
  await build({ entryPoints: [program], outfile, bundle: true, platform: 'node', external });
  const modules = [folder, ROOT].map((it) => path.join(it, 'node_modules')).join(':');
  const args = [`NODE_PATH=${modules}`, node, '--expose-gc', outfile];
  return !withFtdi && (await (hasVcan ??= hostHasVcan()))
    ? run('env', args, { timeout: limitMs })
    : emulate(['env', ...args], withFtdi ? FTDI : [], limitMs);
}

async function hostHasVcan(): Promise<boolean> {
  const name = `tmcl${process.pid}`;
  try {
    await run('ip', ['link', 'add', name, 'type', 'vcan']);
    await run('ip', ['link', 'add', `${name}n`, 'type', 'vxcan']);
    await run('tc', ['qdisc', 'add', 'dev', name, 'root', 'netem']);
    return true;
  } catch {
    return false;
  } finally {
    await Promise.allSettled([name, `${name}n`].map((it) => run('ip', ['link', 'delete', it])));
  }
}

async function emulate(command: string[], devices: string[], limitMs: number): Promise<string> {
  if (!fs.existsSync(CACHE)) await (fetching ??= fetchKernel());
  const share = 'local,path=/,mount_tag=host,security_model=none,readonly=on,multidevs=remap';
  const args = [
    ['-accel', 'tcg', '-cpu', 'max', '-m', '768', '-nic', 'none', '-virtfs', share],
    ['-nodefaults', '-no-reboot', '-display', 'none', '-serial', 'stdio', ...devices],
    ['-kernel', path.join(CACHE, 'vmlinuz'), '-initrd', await makeInitramfs(command)],
    // The timer check fails at random when the host is busy.
    ['-append', 'console=ttyS0 quiet panic=-1 no_timer_check mitigations=off'],
  ];
  const output = await run('qemu-system-x86_64', args.flat(), { timeout: limitMs });
  if (!output.includes(`${EXIT_MARK} 0`)) throw new Error(`The guest failed:\n${output}`);
  return output;
}

/** Downloads and unpacks Debian's kernel, and keeps it with its modules numbered in load order. */
async function fetchKernel(): Promise<void> {
  const work = tempFolder('kernel');
  const depends = await run('apt-cache', ['depends', 'linux-image-amd64']);
  const release = /linux-image-(\d\S+)/.exec(depends)?.[1];
  if (!release) throw new Error('No Debian kernel is on offer. Run "apt-get update".');
  await run('apt-get', ['download', `linux-image-${release}`], { cwd: work });
  await run('dpkg-deb', ['-x', fs.readdirSync(work)[0], '.'], { cwd: work });
  if (!fs.existsSync(path.join(work, 'lib'))) fs.symlinkSync('usr/lib', path.join(work, 'lib'));
  await run('depmod', ['-b', work, release]);
  const plan = await run('modprobe', ['-d', work, '-S', release, '-aD', ...MODULES]);

  const unfinished = `${CACHE}.${process.pid}`;
  fs.mkdirSync(path.join(unfinished, 'modules'), { recursive: true });
  fs.copyFileSync(path.join(work, `boot/vmlinuz-${release}`), path.join(unfinished, 'vmlinuz'));
  [...new Set(plan.match(/(?<=^insmod )\S+/gm))].forEach((file, index) => {
    fs.copyFileSync(file, path.join(unfinished, `modules/${10 + index}-${path.basename(file)}`));
  });
  try {
    fs.renameSync(unfinished, CACHE);
  } catch (error) {
    // Another process of the test run may have been quicker.
    if (!fs.existsSync(CACHE)) throw error;
    fs.rmSync(unfinished, { recursive: true });
  }
}

async function makeInitramfs(command: string[]): Promise<string> {
  const work = tempFolder('initramfs');
  const root = path.join(work, 'root');
  const quoted = command.map((word) => `'${word.replaceAll("'", `'\\''`)}'`).join(' ');
  const init = `#!/busybox sh
/busybox mkdir /bin /host && /busybox --install -s /bin
export PATH=/usr/sbin:/usr/bin:/sbin:/bin
for module in /modules/*; do insmod $module; done
mount -t 9p -o trans=virtio,version=9p2000.L,ro,cache=loose,msize=512000 host /host
mount -t proc proc /host/proc
mount -t sysfs sysfs /host/sys
mount -t devtmpfs dev /host/dev
chroot /host ${quoted}
echo "${EXIT_MARK} $?"
poweroff -f
`;
  fs.cpSync(path.join(CACHE, 'modules'), path.join(root, 'modules'), { recursive: true });
  fs.copyFileSync('/bin/busybox', path.join(root, 'busybox'));
  fs.writeFileSync(path.join(root, 'init'), init, { mode: 0o755 });
  await run('sh', ['-c', 'find . | busybox cpio -o -H newc > ../initramfs'], { cwd: root });
  return path.join(work, 'initramfs');
}

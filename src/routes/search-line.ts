import { lookup } from 'node:dns/promises';
import { realpath } from 'node:fs/promises';
import { systemClock } from '../lib/async/clock';
import type { Lifetime } from '../lib/async/lifetime';
import { type Line, ownLine, sharedLine } from '../lib/diagnosis/line';
import { TmclError } from '../lib/errors';
import type { BusOptions } from '../lib/open-bus';
import { deployedBuses } from '../nodes/shared/deployed';
import type { DeployedBus } from '../nodes/shared/deployed-bus';

/**
 * The line that a bus form names. Where a deployed bus is using it, the search goes through that
 * bus. Otherwise it opens the line itself, and gives way when a bus wants it.
 */
export async function lineToSearch(id: string, form: BusOptions, owner: Lifetime): Promise<Line> {
  const share = (bus: DeployedBus): Line => {
    bus.users.add(owner);
    return sharedLine(bus.arbiter, bus.options);
  };
  if (form.transport === 'simulator') {
    const bus = deployedBuses.find(id);
    if (bus?.simulator) return share(bus);
    const text = 'A simulator has modules only once it is deployed, one for each axis address.';
    throw new TmclError('TMCL_NOT_CONNECTED', text);
  }

  const line = ownLine(form, systemClock);
  const buses = await busesOn(form, line.link.name);
  const user =
    buses.find(({ arbiter }) => arbiter.keeper.state.name === 'open') ??
    buses.find(({ arbiter }) => arbiter.keeper.state.name !== 'idle');
  if (user) return share(user);
  owner.throwIfEnded();
  for (const { arbiter } of buses) owner.onEnd(arbiter.keeper.changed.on(() => owner.end()));
  return line;
}

async function busesOn(form: BusOptions, name: string): Promise<DeployedBus[]> {
  const matches = await Promise.all(
    deployedBuses.all().map(async (bus) => {
      const isSame = bus.arbiter.link.name === name || (await areAliases(form, bus.options));
      return isSame ? [bus] : [];
    }),
  );
  return matches.flat();
}

/** Whether two different names lead to one serial port, or to one port of a converter. */
async function areAliases(a: BusOptions, b: BusOptions): Promise<boolean> {
  if ('path' in a && 'path' in b) return (await deviceOf(a.path)) === (await deviceOf(b.path));
  if (a.transport !== 'tcp' || b.transport !== 'tcp' || a.port !== b.port) return false;
  const [ours, theirs] = await Promise.all([addressesOf(a.host), addressesOf(b.host)]);
  return ours.some((address) => theirs.includes(address));
}

async function deviceOf(path: string): Promise<string> {
  if (process.platform === 'win32') return path.replace(/^\\\\\.\\/, '').toUpperCase();
  return realpath(path).catch(() => path);
}

async function addressesOf(host: string): Promise<string[]> {
  const found = await lookup(host, { all: true }).catch(() => []);
  return found.map(({ address }) => address);
}

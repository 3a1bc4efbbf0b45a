import type { Request } from 'express';
import type { Node, NodeAPI } from 'node-red';
import type { Lifetime } from '../lib/async/lifetime';
import type { Line } from '../lib/diagnosis/line';
import { scanBus } from '../lib/diagnosis/scan-bus';
import { LAST_CAN_ID } from '../lib/protocol/frames';
import { listSerialPorts } from '../lib/transport/list-serial-ports';
import { busOptions } from '../nodes/shared/bus-settings';
import { deployedBuses } from '../nodes/shared/deployed';
import { addRoute, NotFound } from '../nodes/shared/routes';
import { Settings } from '../nodes/shared/settings';
import { SearchJob } from './search-job';
import { lineToSearch } from './search-line';

const CAN_ID = { whole: true, min: 0, max: LAST_CAN_ID };
const TIMEOUT = { whole: true, min: 1, max: 60_000 };

/** What the bus and axis forms ask in order to find ports and modules. */
export function addFindingRoutes(RED: NodeAPI): void {
  addRoute(RED, 'get', 'ports', listSerialPorts);
  addRoute(RED, 'post', 'buses/:id/scan', ({ params }, owner) => {
    const bus = deployedBuses.find(String(params.id));
    if (!bus) throw new NotFound('That bus is not deployed.');
    bus.users.add(owner);
    return scanBus(bus.arbiter, { owner });
  });

  // One search at a time: a new one ends the last, which may hold the same port.
  let latest: SearchJob | undefined;
  const jobOf = ({ params }: Request): SearchJob => {
    if (latest && latest.id === params.id) return latest;
    throw new NotFound('Another search has taken the place of this one.');
  };
  addRoute(RED, 'post', 'searches', ({ body }) => {
    latest = startSearch(RED, Object(body) as object, latest);
    return latest.look();
  });
  addRoute(RED, 'post', 'searches/:id', (request) => jobOf(request).look());
  addRoute(RED, 'post', 'searches/:id/cancel', async (request) => {
    const job = jobOf(request);
    await job.cancel();
    return job.look();
  });
}

/** @param form A bus's `id` and settings as they stand, an axis's `address` and `replyId`, and `thorough`. */
function startSearch(RED: NodeAPI, form: object, previous: SearchJob | undefined): SearchJob {
  const id = new Settings(form).text('id') ?? '';
  const settings = new Settings(withEnvironment(RED, id, form));
  const bus = busOptions(settings);
  const options = {
    likelyAddress: settings.number('address', CAN_ID),
    replyId: settings.number('replyId', CAN_ID),
    timeoutMs: settings.number('timeout', TIMEOUT),
    thorough: settings.flag('thorough', false),
  };
  const findLine = async (owner: Lifetime): Promise<Line> => {
    endAtDeploy(RED, owner);
    await previous?.cancel();
    return lineToSearch(id, bus, owner);
  };
  return new SearchJob(findLine, options);
}

/** The flows come first: a bus that is being deployed may need the port. */
function endAtDeploy({ events }: NodeAPI, owner: Lifetime): void {
  const end = (): void => owner.end();
  for (const event of ['flows:stopping', 'flows:starting']) {
    events.on(event, end);
    owner.onEnd(() => events.off(event, end));
  }
}

/** Puts in each `${NAME}` as a deploy would. One that is not set stays, and is refused by name. */
function withEnvironment(RED: NodeAPI, id: string, form: object): object {
  // A bus that is not deployed yet sees the global variables, through the node that holds them.
  let scope = RED.nodes.getNode(id) as Node | null;
  RED.nodes.eachNode((node) => {
    if (node.type === 'global-config') scope ??= RED.nodes.getNode(node.id);
  });
  const resolve = (value: unknown): unknown => {
    const [, name] = /^\$[{(]([^})]+)[})]$/.exec(typeof value === 'string' ? value : '') ?? [];
    const found: unknown = name && RED.util.evaluateNodeProperty(name, 'env', scope as Node, {});
    return found === undefined || found === '' ? value : found;
  };
  return Object.fromEntries(Object.entries(form).map(([key, value]) => [key, resolve(value)]));
}

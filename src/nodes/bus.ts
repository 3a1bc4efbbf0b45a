import type { Node, NodeAPI } from 'node-red';
import type { Bus } from '../lib/bus/bus';
import { scanBus } from '../lib/diagnosis/scan-bus';
import { Site } from '../lib/site';
import { listSerialPorts } from '../lib/transport/list-serial-ports';
import { busOptions } from './shared/bus-settings';
import { deployedBuses } from './shared/deployed';
import { registerConfigNode } from './shared/register';
import { addRoute, NotFound } from './shared/routes';

/** One line for each new reason why the link is down, and one when it is back. */
function logOutages(node: Node, { connection, link }: Bus): void {
  let wasDown = false;
  connection.changed.on((state) => {
    if (state.name === 'down') node.warn(state.error.message);
    if (state.name === 'open' && wasDown) node.log(`Connected to ${link.name}.`);
    if (state.name !== 'opening') wasDown = state.name === 'down';
  });
}

export = (RED: NodeAPI): void => {
  registerConfigNode(RED, 'tmcl-bus', deployedBuses, (node, settings) => {
    const site = new Site(busOptions(settings));
    logOutages(node, site.host.bus);
    return site;
  });

  addRoute(RED, 'get', 'ports', listSerialPorts);
  addRoute(RED, 'post', 'buses/:id/scan', ({ params }, owner) => {
    const site = deployedBuses.find(String(params.id));
    if (!site) throw new NotFound('That bus is not deployed.');
    return scanBus(site.host.bus, { owner });
  });
};

import type { Node, NodeAPI } from 'node-red';
import type { Arbiter } from '../lib/arbiter/arbiter';
import { scanBus } from '../lib/diagnosis/scan-bus';
import { openBus } from '../lib/open-bus';
import { listSerialPorts } from '../lib/transport/list-serial-ports';
import { busOptions } from './shared/bus-settings';
import { deployedBuses } from './shared/deployed';
import { registerConfigNode } from './shared/register';
import { addRoute, NotFound } from './shared/routes';

/** One line for each new reason why the link is down, and one when it is back. */
function logOutages(node: Node, { keeper, link }: Arbiter): void {
  let wasDown = false;
  keeper.changed.on((state) => {
    if (state.name === 'down') node.warn(state.error.message);
    if (state.name === 'open' && wasDown) node.log(`Connected to ${link.name}.`);
    if (state.name !== 'opening') wasDown = state.name === 'down';
  });
}

export = (RED: NodeAPI): void => {
  registerConfigNode(RED, 'tmcl-bus', deployedBuses, (node, settings) => {
    const bus = openBus(busOptions(settings));
    logOutages(node, bus.arbiter);
    return bus;
  });

  addRoute(RED, 'get', 'ports', listSerialPorts);
  addRoute(RED, 'post', 'buses/:id/scan', ({ params }, owner) => {
    const bus = deployedBuses.find(String(params.id));
    if (!bus) throw new NotFound('That bus is not deployed.');
    return scanBus(bus.arbiter, { owner });
  });
};

import type { Node, NodeAPI } from 'node-red';
import type { Arbiter } from '../lib/arbiter/arbiter';
import { openBus } from '../lib/open-bus';
import { addFindingRoutes } from '../routes/finding-routes';
import { busOptions } from './shared/bus-settings';
import { deployedBuses } from './shared/deployed';
import { registerConfigNode } from './shared/register';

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
    const options = busOptions(settings);
    const bus = Object.assign(openBus(options, node.id), { options });
    logOutages(node, bus.arbiter);
    bus.arbiter.warned.on((text) => node.warn(text));
    return bus;
  });
  addFindingRoutes(RED);
};

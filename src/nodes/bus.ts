import type { Node, NodeAPI } from 'node-red';
import type { Arbiter } from '../lib/arbiter/arbiter';
import { openBus } from '../lib/open-bus';
import { addFindingRoutes } from '../routes/finding-routes';
import { busOptions } from './shared/bus-settings';
import { deployedBuses } from './shared/deployed';
import type { DeployedBus } from './shared/deployed-bus';
import { Deployment } from './shared/deployment';
import { PortUsers } from './shared/port-users';
import { registerNode } from './shared/register';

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
  registerNode(RED, 'tmcl-bus', (node, settings) => {
    const deployment: Deployment<DeployedBus> = new Deployment(node, deployedBuses, () => {
      const options = busOptions(settings);
      const bus = openBus(options, node.id);
      logOutages(node, bus.arbiter);
      bus.arbiter.warned.on((text) => node.warn(text));
      // A new bus leaves the port alone until it is used, and knows what a deploy would leave it.
      return Object.assign(bus, { options, users: new PortUsers(bus, () => deployment.restart()) });
    });
    deployment.start();
  });
  addFindingRoutes(RED);
};

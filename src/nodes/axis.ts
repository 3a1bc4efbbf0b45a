import type { NodeAPI } from 'node-red';
import { deployedAxes, deployedBuses } from './shared/deployed';
import { DeployedAxis } from './shared/deployed-axis';
import { Deployment } from './shared/deployment';
import { attempt, registerNode } from './shared/register';

export = (RED: NodeAPI): void => {
  registerNode(RED, 'tmcl-axis', (node, settings) => {
    const deployment = new Deployment(
      node,
      deployedAxes,
      () => new DeployedAxis(node, deployedBuses.require(settings.text('bus')), settings),
    );
    const busId = attempt(() => settings.text('bus'));
    if (typeof busId === 'string') deployment.follow(deployedBuses, busId);
    deployment.start();
  });
};

import type { NodeAPI } from 'node-red';
import { deployedAxes, deployedBuses } from './shared/deployed';
import { DeployedAxis } from './shared/deployed-axis';
import { registerConfigNode } from './shared/register';

export = (RED: NodeAPI): void => {
  registerConfigNode(
    RED,
    'tmcl-axis',
    deployedAxes,
    (node, settings) =>
      new DeployedAxis(node, deployedBuses.require(settings.text('bus')), settings),
  );
};

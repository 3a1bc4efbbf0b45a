import type { NodeAPI } from 'node-red';
import { stopAll } from '../lib/commissioning/stop-all';
import { deployedAxes } from '../nodes/shared/deployed';
import { addRoute } from '../nodes/shared/routes';
import { addAxisRoutes } from './axis-route';
import { MOTION_ROUTES } from './motion-routes';
import { PARAMETER_ROUTES } from './parameter-routes';
import { PROGRAM_ROUTES } from './program-routes';
import type { AxisEntry, StopAllReply } from './replies';
import { TUNING_ROUTES } from './tuning-routes';
import { WATCH_ROUTES } from './watch-routes';

export = (RED: NodeAPI): void => {
  RED.plugins.registerPlugin('tmcl-sidebar', {
    type: 'sidebar',
    // The editor reads `showOnLoad` from what settings.js has under this id.
    settings: { '*': { value: undefined, exportable: true } },
  });
  addRoute(RED, 'get', 'axes', (): AxisEntry[] =>
    deployedAxes.all().map(({ id, name }) => ({ id, name })),
  );
  // Its body is not looked at, so that nothing in it can keep a motor running.
  addRoute(RED, 'post', 'stop', async (_, owner): Promise<StopAllReply> => {
    const deployed = deployedAxes.all();
    for (const { bus } of deployed) bus.users.add(owner);
    const reasons = await stopAll(deployed.map(({ axis }) => axis));
    const unconfirmed = deployed.flatMap(({ id, name, axis }) => {
      const message = reasons.get(axis);
      return message === undefined ? [] : { id, name, message };
    });
    return { unconfirmed };
  });
  addAxisRoutes(RED, {
    ...WATCH_ROUTES,
    ...PROGRAM_ROUTES,
    ...MOTION_ROUTES,
    ...PARAMETER_ROUTES,
    ...TUNING_ROUTES,
  });
};

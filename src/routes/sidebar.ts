import type { NodeAPI } from 'node-red';
import { deployedAxes } from '../nodes/shared/deployed';
import { addRoute } from '../nodes/shared/routes';
import { addAxisRoutes } from './axis-route';
import { MOTION_ROUTES } from './motion-routes';
import { PARAMETER_ROUTES } from './parameter-routes';
import type { AxisEntry } from './replies';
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
  addAxisRoutes(RED, { ...WATCH_ROUTES, ...MOTION_ROUTES, ...PARAMETER_ROUTES, ...TUNING_ROUTES });
};

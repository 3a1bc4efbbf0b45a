import type { NodeAPI } from 'node-red';
import { scanBus } from '../lib/diagnosis/scan-bus';
import { listSerialPorts } from '../lib/transport/list-serial-ports';
import { deployedBuses } from '../nodes/shared/deployed';
import { addRoute, NotFound } from '../nodes/shared/routes';

/** What the bus and axis forms ask in order to find ports and modules. */
export function addFindingRoutes(RED: NodeAPI): void {
  addRoute(RED, 'get', 'ports', listSerialPorts);
  addRoute(RED, 'post', 'buses/:id/scan', ({ params }, owner) => {
    const bus = deployedBuses.find(String(params.id));
    if (!bus) throw new NotFound('That bus is not deployed.');
    return scanBus(bus.arbiter, { owner });
  });
}

import type { Request } from 'express';
import type { NodeAPI } from 'node-red';
import type { Lifetime } from '../lib/async/lifetime';
import type { Axis } from '../lib/axis/axis';
import { Workbench } from '../lib/commissioning/workbench';
import type { SimulatedModule } from '../lib/simulator/module';
import { quote } from '../lib/values/quote';
import { deployedAxes } from '../nodes/shared/deployed';
import { addRoute, NotFound } from '../nodes/shared/routes';

export interface Call {
  readonly RED: NodeAPI;
  readonly axis: Axis;
  readonly bench: Workbench;
  readonly simulated: SimulatedModule | undefined;
  readonly query: Request['query'];
  readonly body: unknown;
  /** Ends with the request, also when the browser goes away. */
  readonly owner: Lifetime;
}

/** Handlers by method and path, such as `get live`. A `get` moves and sets nothing. */
export type Routes = Record<`${'get' | 'post'} ${string}`, (call: Call) => unknown>;

/** Serves each at `tmcl/axes/<id>/<path>`. */
export function addAxisRoutes(RED: NodeAPI, routes: Routes): void {
  for (const [route, handler] of Object.entries(routes)) {
    const [method, path] = route.split(' ') as ['get' | 'post', string];
    addRoute(RED, method, `axes/:id/${path}`, (request, owner) => {
      const deployed = deployedAxes.find(String(request.params.id));
      if (!deployed) throw new NotFound(`No axis ${quote(request.params.id)} is deployed.`);
      const { axis, bus, simulated } = deployed;
      bus.users.add(owner);
      const body: unknown = request.body;
      const bench = Workbench.of(axis);
      return handler({ RED, axis, bench, simulated, query: request.query, body, owner });
    });
  }
}

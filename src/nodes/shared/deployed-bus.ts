import type { Bus } from '../../lib/bus';
import type { BusOptions } from '../../lib/open-bus';
import type { PortUsers } from './port-users';

/** Its options tell a search which port it has, and at what speed. */
export type DeployedBus = Bus & { readonly options: BusOptions; readonly users: PortUsers };

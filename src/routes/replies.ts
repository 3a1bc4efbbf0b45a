/** What the routes answer, where that is not a type of the library's. The browser imports these. */
import type { Ticket } from '../lib/commissioning/tickets';
import type { LiveState } from '../lib/commissioning/workbench';
import type { CommandResult } from '../lib/axis/send-command';
import type { SimulatorState } from '../lib/simulator/state';

export interface AxisEntry {
  readonly id: string;
  readonly name: string;
}

export interface LiveReply extends LiveState {
  readonly simulated?: SimulatorState;
}

/** After a stop the old ticket is void, and the next press should not have to wait for a new one. */
export interface StopReply {
  readonly ticket: Ticket;
}

export interface StopAllReply {
  readonly unconfirmed: (AxisEntry & { readonly message: string })[];
}

export interface LeaseReply<Result> {
  readonly result: Result;
}

export type CommandReply = CommandResult & { readonly warnings?: string[] };

/* eslint-disable @typescript-eslint/no-explicit-any -- the routes answer with anything */
import type { Locator } from 'playwright-core';
import type { Editor } from './browser';
import { eventually } from './eventually';
import type { NodeRed } from './node-red';

export const SHOW_SIDEBAR = { 'tmcl-sidebar': { showOnLoad: true } };
export const BUS = { id: 'bus', type: 'tmcl-bus', transport: 'simulator', stage: 'free' };
export const AXIS = {
  ...{ id: 'axis', type: 'tmcl-axis', name: 'slide', bus: 'bus', unit: 'mm', travelPerRev: 8 },
  ...{ maxVelocity: 40, velocity: 20, acceleration: 200 },
};

/** The routes of an axis, without a browser. */
export function axisRoutes(red: NodeRed, token?: string, id = 'axis') {
  const call = (route: string, body?: unknown) =>
    red.request(`tmcl/axes/${id}/${route}`, { body, token });
  const live = async (): Promise<any> => (await call('live')).json();
  return {
    call,
    live,
    /** Waits for a state of the simulated machine, which knows better than the host. */
    machine: (what: string, holds: (state: any) => boolean): Promise<any> =>
      eventually(what, async () => {
        const { simulated } = await live();
        return holds(simulated) && simulated;
      }),
    async parameter(number: number): Promise<number> {
      return ((await (await call('command', { command: `GAP ${number}, 0` })).json()) as any).value;
    },
  };
}

/** Opens one of the sidebar's panels, and gives it. */
export async function panel({ page }: Editor, name: string): Promise<Locator> {
  const root = page.locator(`.tmcl-panel-${name}`);
  if ((await root.getAttribute('open')) === null) await root.locator('> summary').click();
  return root;
}

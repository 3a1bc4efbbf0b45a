import fs from 'node:fs';
import path from 'node:path';
import { tempFolder } from '../../test/system/support/install';
import type { AgentTasks } from '../programs/agent';
import type { Line } from './line';
import { type Call, callerOf } from './remote';
import type { Workshop } from './workshop';

export type FlowNode = { readonly id: string; readonly type: string } & Record<string, unknown>;

const SETTINGS = {
  uiHost: '127.0.0.1',
  uiPort: 0,
  flowFile: 'flows.json',
  credentialSecret: false,
  telemetry: { enabled: false },
  logging: { console: { level: 'error' } },
};

export function bus(id: string, line: Line, settings: object): FlowNode {
  return { id, type: 'tmcl-bus', transport: 'serial', path: line.path, ...settings };
}

export function axis(id: string, busId: string, settings: object = {}): FlowNode {
  return { id, type: 'tmcl-axis', bus: busId, ...settings };
}

/** On the tab, with its first output wired to the agent. */
export function node(id: string, type: string, settings: object): FlowNode {
  return { id, type, z: 'tab', x: 0, y: 0, wires: [['sink']], ...settings };
}

export function positionReader(id: string, axisId: string): FlowNode {
  return node(id, 'tmcl-parameter', { axis: axisId, action: 'get', parameter: 'actualPosition' });
}

/** Addresses for one line. 2 is the host's. */
export function addressesFor(count: number): number[] {
  return Array.from({ length: count }, (_, index) => (index === 0 ? 1 : index + 2));
}

/** Starts a Node-RED of its own for these nodes. */
export function startFlow(
  workshop: Workshop,
  nodes: FlowNode[],
  { withPackage = true } = {},
): Promise<Call<AgentTasks>> {
  const userDir = tempFolder('user');
  const inside = (name: string): string => path.join(userDir, name);
  for (const name of withPackage ? ['node_modules', 'package.json'] : []) {
    fs.symlinkSync(path.join(workshop.installation, name), inside(name));
  }
  fs.mkdirSync(inside('nodes'));
  fs.copyFileSync(workshop.program('agent'), inside('nodes/agent.js'));
  fs.writeFileSync(inside('nodes/agent.html'), '');
  fs.writeFileSync(inside('settings.js'), `module.exports = ${JSON.stringify(SETTINGS)};`);
  const ends = [node('catch', 'catch', {}), node('sink', 'bench-sink', { wires: [] })];
  const flow = [{ id: 'tab', type: 'tab' }, ...ends, ...nodes];
  fs.writeFileSync(inside(SETTINGS.flowFile), JSON.stringify(flow));
  return callerOf(workshop.fork(require.resolve('node-red/red.js'), ['--userDir', userDir]));
}

import type { NodeAPI } from 'node-red';
import type { ProgramSource } from '../lib/commissioning/program/listing';
import { folderIncludes } from '../lib/language/include-folder';
import { resetProgram, runProgram, stepProgram, stopProgram } from '../lib/program/control';
import type { Routes } from './axis-route';
import { Body } from './body';
import type { StopReply } from './replies';

export const PROGRAM_ROUTES: Routes = {
  'get program': ({ bench }) => bench.inspect().report(),

  'get listing': ({ bench, RED }) => bench.inspect().list(deployedSources(RED)),

  async 'post program'({ axis, bench, body: input, owner }): Promise<StopReply> {
    const body = new Body(input, ['ticket', 'action']);
    const action = body.choice('action', ['run', 'continue', 'step', 'stop', 'reset']);
    if (action === 'stop') await stopProgram(axis);
    else if (action === 'reset') await resetProgram(axis);
    else {
      bench.tickets.check(body.ticket('ticket'));
      if (action === 'step') await stepProgram(axis, { owner });
      else await runProgram(axis, { owner, from: action === 'run' ? 0 : action });
    }
    return { ticket: bench.tickets.issue() };
  },
};

/** Of every axis, since several may share a module. The listing tells which one the module holds. */
function deployedSources(RED: NodeAPI): ProgramSource[] {
  const sources: ProgramSource[] = [];
  RED.nodes.eachNode((node) => {
    const { type, name, source, includeFolder } = node as unknown as Record<string, unknown>;
    if (type !== 'tmcl-program' || typeof source !== 'string') return;
    const folder = typeof includeFolder === 'string' ? includeFolder.trim() : '';
    sources.push({
      name: typeof name === 'string' ? name : '',
      source,
      include: folder ? folderIncludes(folder) : undefined,
    });
  });
  return sources;
}

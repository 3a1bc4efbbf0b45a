import { jog } from '../lib/axis/jog';
import { JOG_TERM_MS } from '../lib/commissioning/leases';
import { parseCommand } from '../lib/language/parse-command';
import { DIRECTIONS, REFERENCE_METHODS } from '../lib/jobs/reference';
import { sendCommand } from '../lib/axis/send-command';
import { control, CONTROL_ACTIONS } from '../lib/axis/control';
import { stopWithProgram } from '../lib/commissioning/stop-all';
import { WAYS } from '../lib/units/positions';
import { startsMotion, startsProgram } from '../lib/protocol/traits';
import type { Routes } from './axis-route';
import { Body } from './body';
import type { CommandReply, StopReply } from './replies';

export const MOTION_ROUTES: Routes = {
  /** Its body is not looked at, so that nothing in it can keep a motor running. */
  async 'post stop'({ axis, bench }): Promise<StopReply> {
    await stopWithProgram(axis);
    return { ticket: bench.tickets.issue() };
  },

  'post move'({ axis, bench, body: input }) {
    const body = new Body(input, ['ticket', 'mode', 'position', 'velocity', 'way']);
    const mode = body.choice('mode', ['absolute', 'relative']);
    const position = axis.checkTarget(body.value('position'), mode);
    const way = body.value('way') === undefined ? undefined : body.choice('way', WAYS);
    const velocity = body.optionalNumber('velocity', axis.scale.velocityUnit);
    bench.tickets.check(body.ticket('ticket'));
    return axis.move(position, { mode, velocity, way, wait: false });
  },

  async 'post control'({ axis, bench, body: input }): Promise<StopReply> {
    const body = new Body(input, ['ticket', 'action', 'percent']);
    const action = body.choice('action', CONTROL_ACTIONS);
    const percent = action === 'override' ? body.number('percent', '%') : undefined;
    const letsMove = action === 'resume' || action === 'enable' || Boolean(percent);
    if (letsMove) bench.tickets.check(body.ticket('ticket'));
    await control(axis, action, { percent });
    // Another holder, such as a PLC, would leave the button without any effect or explanation.
    const { refusal } = axis.motor.interlock;
    if (action === 'enable' && refusal) throw refusal;
    return { ticket: bench.tickets.issue() };
  },

  'post reference'({ axis, bench, body: input, owner }) {
    const body = new Body(input, [
      'ticket',
      'method',
      'searchMode',
      'direction',
      'velocity',
      'offset',
    ]);
    const method = body.choice('method', REFERENCE_METHODS);
    const request = {
      method,
      direction: method === 'stall' ? body.choice('direction', DIRECTIONS) : undefined,
      searchMode: body.optionalNumber('searchMode'),
      searchVelocity: body.optionalNumber('velocity', axis.scale.velocityUnit),
      offset: body.optionalNumber('offset', axis.scale.positionUnit),
    };
    bench.tickets.check(body.ticket('ticket'));
    return axis.reference({ ...request, owner });
  },

  /** Answers when the jog is over, so that a closed page ends it at once. */
  async 'post jog'({ axis, bench, body: input, owner }) {
    const body = new Body(input, ['ticket', 'lease', 'direction', 'velocity']);
    const terms = { id: body.lease('lease'), termMs: JOG_TERM_MS, owner };
    const request = {
      direction: body.choice('direction', DIRECTIONS),
      velocity: body.optionalNumber('velocity', axis.scale.velocityUnit),
    };
    bench.tickets.check(body.ticket('ticket'));
    return { result: await bench.leases.hold(terms, (life) => jog(axis, request, life)) };
  },

  'post renew': ({ bench, body }) => ({
    held: bench.leases.renew(new Body(body, ['lease']).lease('lease')),
  }),

  'post release'({ bench, body }): StopReply {
    bench.leases.release(new Body(body, ['lease']).lease('lease'));
    return { ticket: bench.tickets.issue() };
  },

  async 'post command'({ axis, bench, body: input }): Promise<CommandReply> {
    const body = new Body(input, ['ticket', 'command']);
    const warnings: string[] = [];
    const command = parseCommand(body.text('command'), (text) => warnings.push(text));
    if (startsMotion(command) || startsProgram(command)) bench.tickets.check(body.ticket('ticket'));
    return { ...(await sendCommand(axis, command)), ...(warnings.length > 0 && { warnings }) };
  },
};

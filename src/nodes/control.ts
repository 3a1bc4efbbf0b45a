import type { Axis } from '../lib/axis/axis';
import { control, CONTROL_ACTIONS, type ControlAction } from '../lib/axis/control';
import { hasCode, TmclError } from '../lib/errors';
import type { CallOptions } from '../lib/jobs/axis-parts';
import type { Motor } from '../lib/motor/motor';
import { quote } from '../lib/values/quote';
import { actionNode, type Result } from './shared/action-node';
import { withOwnValues } from './shared/motion-values';
import { amount, figure, word } from './shared/status';
import { PAYLOAD } from './shared/typed-input';

/** The ticket of the message whose override is in force, whichever node it came through. */
const overriddenAt = new WeakMap<Motor, number>();

function toAction(given: unknown): ControlAction {
  const name = typeof given === 'string' ? given.trim().toLowerCase() : undefined;
  const action = CONTROL_ACTIONS.find((it) => it === name);
  if (action) return action;
  const text = `The action must be one of ${CONTROL_ACTIONS.join(', ')}, but is ${quote(given)}.`;
  throw new TmclError('TMCL_INVALID_INPUT', text);
}

/** One whose value was slow to come must not undo a later one, which may be a pause. */
async function override(axis: Axis, percent: unknown, call: CallOptions): Promise<Result> {
  const { motor } = axis;
  const { ticket = 0 } = call;
  const before = overriddenAt.get(motor) ?? 0;
  if (ticket >= before) {
    overriddenAt.set(motor, ticket);
    await control(axis, 'override', { ...call, percent }).catch((error: unknown) => {
      const isRefused = hasCode(error, 'TMCL_INVALID_INPUT') || hasCode(error, 'TMCL_OUT_OF_RANGE');
      if (isRefused && overriddenAt.get(motor) === ticket) overriddenAt.set(motor, before);
      throw error;
    });
  }
  return resultOf(axis, figure(amount(motor.interlock.overridePercent, '%')));
}

function resultOf({ state, motor }: Axis, look = word('done', 'green')): Result {
  return { payload: state, details: { override: motor.interlock.overridePercent }, look };
}

export = actionNode('tmcl-control', (settings, to) => {
  const { axis } = to;
  const chosen = settings.text('action') && settings.choice('action', CONTROL_ACTIONS);
  to.showInterlock();
  return {
    async handle(_, call, { payload }, fetch) {
      const given = withOwnValues({ action: chosen ?? payload, value: undefined }, 'action');
      const action = toAction(given.action);
      if (action !== 'override') {
        await control(axis, action, call);
        return resultOf(axis);
      }
      const apply = (percent: unknown): Promise<Result> => {
        if (chosen || percent !== payload) return override(axis, percent, call);
        const text = 'An override needs its percentage, as in {"action": "override", "value": 50}.';
        throw new TmclError('TMCL_INVALID_INPUT', text);
      };
      return given.value === undefined ? fetch('value', PAYLOAD, apply) : apply(given.value);
    },
  };
});

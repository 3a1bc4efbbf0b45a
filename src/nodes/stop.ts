import { ignore } from '../lib/async/single-flight';
import type { Axis } from '../lib/axis/axis';
import { stopAxes } from '../lib/axis/stop';
import { actionNode } from './shared/action-node';
import { deployedAxes } from './shared/deployed';
import type { DeployedAxis } from './shared/deployed-axis';
import { optionalRate } from './shared/motion-values';
import { attempt } from './shared/register';
import type { Settings } from './shared/settings';
import { amount, figure, word } from './shared/status';
import { OPTIONAL } from './shared/typed-input';

const SCOPES = ['axis', 'bus', 'all'] as const;
type Scope = (typeof SCOPES)[number];

/** A stop for all axes does not depend on the one that the node names. */
function axesIn(scope: Scope, own: DeployedAxis | undefined): Axis[] {
  if (scope === 'all') return deployedAxes.all().map(({ axis }) => axis);
  if (!own) return [];
  return scope === 'bus' ? [...own.bus.axes] : [own.axis];
}

/** A bad setting fails the message, but must not keep a motor running. */
function stopAnyway(settings: Settings): void {
  const read = <T>(setting: () => T, fallback: T): T => {
    const value = attempt(setting);
    return value instanceof Error ? fallback : value;
  };
  const own = deployedAxes.find(read(() => settings.text('axis'), undefined) ?? '');
  const scope = read(() => settings.choice('scope', SCOPES), 'axis');
  const stopProgram = read(() => settings.flag('stopProgram', false), false);
  const [first, ...others] = axesIn(scope, own);
  if (first) stopAxes(first, others, { stopProgram }).catch(ignore);
}

export = actionNode(
  'tmcl-stop',
  (settings, to) => {
    const { axis, deployed } = to;
    const { positionUnit: unit, accelerationUnit } = axis.scale;
    const scope = settings.choice('scope', SCOPES);
    const options = {
      wait: settings.flag('wait', true),
      stopProgram: settings.flag('stopProgram', false),
    };
    const toDeceleration = (given: unknown): number | undefined =>
      optionalRate(given, 'deceleration', accelerationUnit);
    return {
      async handle(_values, _call, _msg, fetch) {
        // Even the start of an expression takes time, so the stop is queued before it.
        const deceleration = Promise.resolve().then(() =>
          fetch('deceleration', OPTIONAL, toDeceleration),
        );
        const stopped = stopAxes(axis, axesIn(scope, deployed), { ...options, deceleration });
        to.show(word('stopping', 'yellow'));
        const position = await stopped;
        return { payload: position, details: { unit }, look: figure(amount(position, unit)) };
      },
    };
  },
  undefined,
  stopAnyway,
);

import { ignore } from '../lib/async/single-flight';
import type { Axis } from '../lib/axis/axis';
import { stopAxes } from '../lib/axis/stop';
import { actionNode } from './shared/action-node';
import { deployedAxes } from './shared/deployed';
import { optionalRate } from './shared/motion-values';
import { attempt } from './shared/register';
import type { Settings } from './shared/settings';
import { amount, figure, word } from './shared/status';
import { OPTIONAL } from './shared/typed-input';

const SCOPES = ['axis', 'bus', 'all'] as const;

const everyAxis = (): Axis[] => deployedAxes.all().map(({ axis }) => axis);

/** A stop for all axes must not depend on the one that the node names. Its message fails anyway. */
function stopTheRest(settings: Settings): void {
  const [first, ...others] = everyAxis();
  if (!first || attempt(() => settings.text('scope')) !== 'all') return;
  const stopProgram = attempt(() => settings.flag('stopProgram', false)) === true;
  stopAxes(first, others, { stopProgram }).catch(ignore);
}

export = actionNode(
  'tmcl-stop',
  (settings, to) => {
    const { axis, deployed } = to;
    const { positionUnit: unit, accelerationUnit } = axis.scale;
    const scopes = { axis: () => [], bus: () => deployed.bus.axes, all: everyAxis };
    const others = scopes[settings.choice('scope', SCOPES)];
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
        const stopped = stopAxes(axis, others(), { ...options, deceleration });
        to.show(word('stopping', 'yellow'));
        const position = await stopped;
        return { payload: position, details: { unit }, look: figure(amount(position, unit)) };
      },
    };
  },
  undefined,
  stopTheRest,
);

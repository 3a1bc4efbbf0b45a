import { stopAxes } from '../lib/axis/stop';
import { actionNode } from './shared/action-node';
import { amount, figure, word } from './shared/status';

export = actionNode('tmcl-stop', (settings, to) => {
  const { axis, deployed } = to;
  const others = settings.choice('scope', ['axis', 'bus']) === 'bus' ? deployed.bus.axes : [];
  const options = {
    wait: settings.flag('wait', true),
    stopProgram: settings.flag('stopProgram', false),
  };
  return {
    async handle() {
      const stopped = stopAxes(axis, others, options);
      to.show(word('stopping', 'yellow'));
      const position = await stopped;
      const unit = axis.scale.positionUnit;
      return { payload: position, details: { unit }, look: figure(amount(position, unit)) };
    },
  };
});

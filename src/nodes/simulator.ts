import { TmclError } from '../lib/errors';
import { unpack } from '../lib/values/structure';
import { actionNode } from './shared/action-node';
import { word } from './shared/status';

export = actionNode('tmcl-simulator', (_, { axis, deployed: { simulated } }) => {
  if (!simulated) {
    const text = `${axis.module.where} is not simulated. Choose an axis whose bus is the simulator.`;
    throw new TmclError('TMCL_UNSUPPORTED', text);
  }
  const { motor } = axis.config;
  return {
    handle(_values, _call, { payload }) {
      simulated.control(unpack(payload, 'controls'), motor);
      const state = simulated.state(motor);
      const look = state.blocked ? word('blocked', 'yellow') : word('done', 'green');
      return Promise.resolve({
        payload: state,
        look: state.power ? look : word('powerOff', 'grey'),
      });
    },
  };
});

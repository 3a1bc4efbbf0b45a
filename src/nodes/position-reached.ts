import { onArrival } from '../lib/axis/events';
import { eventNode } from './shared/event-node';
import { amount, figure } from './shared/status';

export = eventNode('tmcl-position-reached', (_, { axis }, emit) => {
  const unit = axis.scale.positionUnit;
  return onArrival(axis, (position) => {
    emit({ payload: position, details: { unit }, look: figure(amount(position, unit)) });
  });
});

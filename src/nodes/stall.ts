import { onStall } from '../lib/axis/events';
import { eventNode } from './shared/event-node';
import { word } from './shared/status';

const STATUS = { stall: 'TMCL_STALLED', deviation: 'TMCL_DEVIATION' };

export = eventNode('tmcl-stall', (settings, { axis }, emit) => {
  const wanted = {
    stall: settings.flag('stall', true),
    deviation: settings.flag('deviation', true),
  };
  const unit = axis.scale.positionUnit;
  return onStall(axis, ({ reason, position }) => {
    if (!wanted[reason]) return;
    emit({ payload: position, details: { reason, unit }, look: word(STATUS[reason], 'yellow') });
  });
});

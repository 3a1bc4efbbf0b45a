import { EDGES, onInputChange } from '../lib/io/input-change';
import { eventNode } from './shared/event-node';
import { portLook } from './shared/status';

export = eventNode('tmcl-input-change', (settings, to, emit) =>
  onInputChange(to.axis, {
    port: settings.text('port') ?? 'any',
    edge: settings.choice('edge', EDGES),
    debounceMs: settings.number('debounce', { min: 0 }),
    deadband: settings.number('deadband', { min: 0 }),
    initial: settings.flag('initial', false),
    onChange: (change) =>
      emit({ topic: change.port, payload: change.value, look: portLook(change) }),
    onError: (error) => to.report(error),
  }),
);

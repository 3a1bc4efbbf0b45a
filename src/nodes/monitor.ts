import { monitor, MONITOR_DEFAULTS, type Snapshot } from '../lib/parameters/monitor';
import { isBlank } from '../lib/values/read';
import { eventNode } from './shared/event-node';
import { invalidSetting, type Settings } from './shared/settings';
import { amount, figure, type Look, stateLook, word } from './shared/status';

function valuesOf(settings: Settings): string[] {
  const values = settings.list('values') ?? [];
  return (values.length > 0 ? values : MONITOR_DEFAULTS.values).map((value) => {
    if (typeof value === 'number' || (typeof value === 'string' && !isBlank(value))) {
      return String(value).trim();
    }
    throw invalidSetting('values', 'a list of names or numbers', value);
  });
}

function lookOf(name: string, value: Snapshot[string] | undefined, unit: string | undefined): Look {
  if (typeof value === 'number') return figure(unit ? amount(value, unit) : `${name} = ${value}`);
  switch (name.toLowerCase()) {
    case 'state':
      return stateLook(String(value));
    case 'referenced':
      return value ? word('referenced', 'green') : word('TMCL_NOT_REFERENCED', 'yellow');
    case 'fault':
      return value ? word(String(value), 'red') : word('noFault', 'green');
    case 'encodercheck':
      return word(`encoderCheck.${value ?? 'off'}`, value === 'on' ? 'green' : 'grey');
    default:
      return figure(String(value ?? '–'));
  }
}

export = eventNode('tmcl-monitor', (settings, to, emit) => {
  const { positionUnit, velocityUnit } = to.axis.scale;
  const values = valuesOf(settings);
  const onChange = settings.flag('onChange', false);
  const [shown = ''] = values;
  const units = new Map([
    ['position', positionUnit],
    ['encoder', positionUnit],
    ['target', positionUnit],
    ['velocity', velocityUnit],
  ]);
  let last: Snapshot | undefined;
  return monitor(to.axis, {
    values,
    intervalMs: settings.number('interval', { min: 1 }) ?? MONITOR_DEFAULTS.intervalMs,
    onSnapshot(snapshot) {
      if (onChange && values.every((name) => snapshot[name] === last?.[name])) return;
      last = { ...snapshot };
      emit({
        payload: snapshot,
        look: lookOf(shown, snapshot[shown], units.get(shown.toLowerCase())),
      });
    },
    onError: (error) => to.report(error),
  });
});

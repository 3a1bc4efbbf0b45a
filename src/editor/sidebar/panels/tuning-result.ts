import type { TuningResult } from '../../../lib/commissioning/tuning/tune';
import { element } from '../../shared/dom';
import { text } from '../../shared/text';
import { div, fact, Feedback, hint } from '../controls';
import { LoadMeter } from './load-meter';

/** The threshold, how much margin it leaves, and the settings that put it to work. */
export function describeResult(result: TuningResult): HTMLElement {
  const { threshold, lowest, highest, settings, encoderStood } = result;
  const margin = new LoadMeter();
  margin.show(lowest);
  const doubt = new Feedback();
  if (encoderStood) doubt.say(text('sidebar.tuning.encoderStood'), 'warning');
  const rows = Object.entries(settings).map(([name, value]) =>
    element('tr', {}, element('td', {}, name), element('td', {}, String(value))),
  );
  return div(
    'tmcl-stack',
    element(
      'dl',
      { className: 'tmcl-facts' },
      fact(text('sidebar.tuning.threshold'), element('strong', {}, String(threshold))),
      fact(text('sidebar.tuning.margin'), margin.root),
    ),
    hint(text('sidebar.tuning.marginHint', { lowest, highest })),
    doubt.root,
    element('table', {}, ...rows),
  );
}

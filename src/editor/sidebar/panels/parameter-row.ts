import { tidy } from '../../../lib/numbers';
import type { Reading } from '../../../lib/parameters/access';
import { isSwitch } from '../../../lib/parameters/value';
import { readBoolean } from '../../../lib/values/read';
import { element } from '../../shared/dom';
import { factsOf, legendOf, meaningOf } from '../../shared/parameters';
import { findText, text } from '../../shared/text';
import { unitText } from '../../shared/units';
import { button, checkbox, div, Feedback, form, hint, NumberField, setText } from '../controls';
import { addToStartUp } from '../edit-axis';
import type { Session } from '../session';

/** One parameter: its value on a line that opens to what it means and the means to change it. */
export class ParameterRow {
  readonly root: HTMLDetailsElement;
  /** In lower case. */
  readonly searchText: string;
  private readonly raw = element('code', { className: 'tmcl-raw' });
  private readonly physical = element('span', { className: 'tmcl-physical' });
  private readonly feedback = new Feedback();

  /** @param onWritten One value can change what others come to, as a divisor does. */
  constructor(
    private readonly session: Session,
    private reading: Reading,
    private readonly onWritten: () => void,
  ) {
    const { parameter } = reading;
    const { name, number, group } = parameter;
    const meaning = meaningOf(parameter);
    this.searchText = [name, number, meaning, text(`groups.${group}`)].join(' ').toLowerCase();
    const summary = element(
      'summary',
      {},
      element('code', {}, name),
      this.raw,
      element('span', { className: 'tmcl-meaning' }, meaning),
      this.physical,
    );
    this.root = element('details', { className: 'tmcl-parameter' }, summary);
    this.root.addEventListener('toggle', () => {
      summary.nextElementSibling?.remove();
      if (!this.root.open) return;
      this.root.append(this.details());
      this.root.scrollIntoView({ block: 'nearest' });
    });
    this.show(reading);
  }

  show(reading: Reading): void {
    const { parameter, value, scaled, unit = '' } = (this.reading = reading);
    const named = findText(`parameters.${parameter.name}.values.${value}`) ?? '';
    setText(this.raw, String(value));
    setText(this.physical, scaled === undefined ? named : `${tidy(scaled, 5)} ${unitText(unit)}`);
  }

  private details(): HTMLElement {
    const { parameter } = this.reading;
    const { number, bank } = parameter;
    const address =
      bank === undefined
        ? text('sidebar.parameters.axisNumber', { number })
        : text('sidebar.parameters.globalNumber', { number, bank });
    const notes = [`${address} · ${factsOf(parameter)}`, ...legendOf(parameter)];
    const details = div(
      'tmcl-parameter-details tmcl-stack',
      element('p', {}, meaningOf(parameter)),
      hint(notes.join('\n')),
    );
    this.feedback.say('');
    if (parameter.access !== 'R' && !parameter.state)
      details.append(this.editor(), this.feedback.root);
    return details;
  }

  private editor(): HTMLElement {
    const { session, feedback } = this;
    const { name, scope, access, allowed, min, max, hazard } = this.reading.parameter;
    const range = allowed ? {} : { min, max };
    const field = new NumberField(text('sidebar.parameters.value'), '', { whole: true, ...range });
    const consent = checkbox(text(`sidebar.parameters.hazards.${hazard ?? 'link'}`));
    consent.root.hidden = !hazard;
    // The module has no other way to write these.
    const writesEeprom = scope === 'global' && access === 'RWE';

    const set = feedback.handle(async () => {
      const level = isSwitch(this.reading.parameter) ? readBoolean(field.input.value) : undefined;
      const value = level === undefined ? field.read() : Number(level);
      if (allowed && !allowed.includes(value))
        throw new Error(text('common.problems.allowed', { values: allowed.join(', ') }));
      if (hazard && !consent.input.checked) throw new Error(text('sidebar.parameters.tickFirst'));
      const request = { parameter: name, value, allowHazardous: consent.input.checked };
      this.show(await session.post<Reading>('set', request));
      this.onWritten();
      return [
        text(writesEeprom ? 'sidebar.parameters.stored' : 'sidebar.parameters.written', { value }),
        'good',
      ];
    });
    const store = feedback.handle(async () => {
      const { value } = await session.post<Reading>('store', { parameter: name });
      return [text('sidebar.parameters.stored', { value }), 'good'];
    });
    const keep = feedback.handle(() => {
      addToStartUp(session.axisId, { [name]: this.reading.value });
      return [text('sidebar.startUp.added'), 'good'];
    });

    const setLabel = text(
      writesEeprom ? 'sidebar.parameters.setAndStore' : 'sidebar.parameters.set',
    );
    const more = div('tmcl-buttons');
    if (scope === 'axis' && access === 'RWE')
      more.append(button(text('sidebar.parameters.store'), 'microchip', store));
    if (scope === 'axis' && !hazard) more.append(button(text('sidebar.startUp.add'), 'plus', keep));
    return element(
      'fieldset',
      {},
      consent.root,
      form('tmcl-entry', set, field.set(this.reading.value).root, button(setLabel)),
      more,
    );
  }
}

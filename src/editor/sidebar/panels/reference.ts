import { SEARCH_MODES } from '../../../lib/models/tmcm-1140-parameters';
import type { MotionResult } from '../../../lib/motor/motion';
import { text } from '../../shared/text';
import {
  button,
  div,
  Feedback,
  form,
  forWriters,
  hint,
  labelled,
  NumberField,
  select,
} from '../controls';
import type { Panel } from '../panel';

/** In the words of the reference node's form, so that what works here can be copied there. */
export const reference: Panel = {
  name: 'reference',
  openAtFirst: false,
  create({ session, units }) {
    const words = (key: string): string => text(`common.fields.${key}`);
    const choice = (name: string, values: string[]): HTMLSelectElement =>
      select(values.map((value) => [value, words(`${name}.options.${value}`)]));
    const method = choice('method', ['switch', 'stall', 'set']);
    const direction = choice('direction', ['negative', 'positive']);
    const mode = select([
      ['', words('searchMode.options.blank')],
      ...SEARCH_MODES.map(
        (it) =>
          [String(it), `${it}: ${text(`parameters.referenceSearchMode.values.${it}`)}`] as const,
      ),
    ]);
    const velocity = new NumberField(words('searchVelocity.label'), units.velocity, {
      positive: true,
    });
    const offset = new NumberField(words('offset.label'), units.position).set(0);
    velocity.input.placeholder = words('searchVelocity.placeholder');
    const forSwitch = labelled(words('searchMode.label'), mode);
    const forStall = div(
      'tmcl-stack',
      labelled(words('direction.label'), direction),
      hint(text('sidebar.reference.stallHint')),
    );
    const adapt = (): void => {
      forSwitch.hidden = method.value !== 'switch';
      forStall.hidden = method.value !== 'stall';
      velocity.root.hidden = method.value === 'set';
    };
    method.addEventListener('change', adapt);
    adapt();

    const feedback = new Feedback();
    const start = feedback.handle(async () => {
      const request = {
        method: method.value,
        offset: offset.read(),
        velocity: velocity.root.hidden ? undefined : velocity.readOptional(),
        searchMode: forSwitch.hidden ? undefined : mode.value,
        direction: direction.value,
      };
      feedback.say(text('sidebar.reference.running'));
      const result = await session.move<MotionResult>('reference', request);
      return result.outcome === 'interrupted'
        ? [text(`sidebar.ended.${result.reason}`), 'plain']
        : [text('sidebar.reference.done'), 'good'];
    });
    const fields = form(
      'tmcl-stack',
      start,
      labelled(words('method.label'), method),
      forSwitch,
      forStall,
      div('tmcl-fields', velocity.root, offset.root),
      div('tmcl-buttons', button(text('sidebar.reference.start'), 'home')),
    );
    return { content: [forWriters(session, fields), feedback.root] };
  },
};

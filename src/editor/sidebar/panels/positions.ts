import type { NamedPosition } from '../../../lib/units/axis-options';
import type { LiveReply } from '../../../routes/replies';
import { element } from '../../shared/dom';
import { text } from '../../shared/text';
import { button, Feedback, form, forWriters, labelled, select } from '../controls';
import { teachPosition } from '../edit-axis';
import type { Panel } from '../panel';

/** Going to a named position, and giving the present one a name. */
export const positions: Panel = {
  name: 'positions',
  openAtFirst: false,
  create({ session, units }) {
    let listedAtMs: number | undefined;
    const feedback = new Feedback();
    const names = select([]);
    const name = element('input', { type: 'text', autocomplete: 'off' });

    const goTo = form(
      'tmcl-entry',
      feedback.handle(async () => {
        await session.move('move', { mode: 'absolute', position: names.value });
        return undefined;
      }),
      labelled(text('sidebar.positions.named'), names),
      button(text('sidebar.move.go'), 'arrow-right'),
    );
    goTo.hidden = true;
    const list = (named: NamedPosition[]): void => {
      const chosen = names.value;
      const options = named.map(({ name, position }) => {
        const label = `${name} (${position} ${units.position})`;
        return new Option(label, name, false, name === chosen);
      });
      names.replaceChildren(...options);
      goTo.hidden = named.length === 0;
    };

    const teach = feedback.handle(async () => {
      const taught = name.value.trim();
      if (!taught) throw new Error(text('sidebar.positions.nameFirst'));
      // What is on show may be from before Node-RED fell silent.
      const now = await session.get<LiveReply>('live');
      const { position = null, velocity } = now.latest ?? {};
      if (position === null || velocity || now.awaitsSetUp || now.setUpFailed)
        throw new Error(text('sidebar.positions.notAtRest'));
      teachPosition(session.axisId, { name: taught, position }, now.units, units.position);
      const done = text('sidebar.positions.taught', { position, unit: units.position });
      return now.referenced
        ? [done, 'good']
        : [`${done} ${text('sidebar.positions.unreferenced')}`, 'warning'];
    });

    return {
      content: [
        forWriters(
          session,
          goTo,
          form(
            'tmcl-entry',
            teach,
            labelled(text('sidebar.positions.name'), name),
            button(text('sidebar.positions.teach'), 'map-marker'),
          ),
        ),
        feedback.root,
      ],
      update({ deployedAtMs }) {
        if (deployedAtMs === listedAtMs) return;
        listedAtMs = deployedAtMs;
        // The header tells when Node-RED does not answer.
        session.get<NamedPosition[]>('positions').then(list, () => (listedAtMs = undefined));
      },
    };
  },
};

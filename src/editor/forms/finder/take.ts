import type { Find } from '../../../lib/diagnosis/search';
import type { SearchReply } from '../../../routes/search-reply';
import { editNode } from '../../shared/edit-node';
import { asText, isEnv, type Settings } from '../../shared/settings';
import { text } from '../../shared/text';
import { framingOf } from '../fields/address';
import { openForms } from '../open-forms';

/** The bus in question: its form as it stands if that is open, else the one that the axis names. */
export function presentBus(): Settings | undefined {
  const form = openForms.get('bus');
  if (form) return { ...form.read(), id: form.id };
  const id = asText(openForms.get('axis')?.read().bus);
  return (RED.nodes.node(id) as Settings | null) ?? undefined;
}

/** Fills in the bus and the axis from a module that was found, and says what that did. */
export function take(module: Find, { line, progress }: SearchReply): string {
  const [bus = {}, axis] = [presentBus(), openForms.get('axis')];
  const { address, replyId, rate } = module;
  const said: string[] = [];
  /** An environment variable is the user's to change. */
  const settable = (present: Settings, wanted: Settings): Settings =>
    Object.fromEntries(
      Object.entries(wanted).flatMap(([name, wish]) => {
        const [variable, value] = [asText(present[name]), asText(wish)];
        if (isEnv(variable)) said.push(text('bus.search.taken.variable', { variable, value }));
        return isEnv(variable) || variable === value ? [] : [[name, value]];
      }),
    );

  if (axis) {
    const present = axis.read();
    axis.fill(settable(present, framingOf(bus) === 'can' ? { address, replyId } : { address }));
    if (!isEnv(present.address)) said.push(text('bus.search.taken.axis', { address }));
  } else {
    said.push(text('bus.search.taken.noAxis', { address }));
  }

  const changes =
    line?.rate && !progress?.ignoresRate ? settable(bus, { [line.rate.setting]: rate }) : {};
  for (const [setting, value] of Object.entries(changes)) {
    const form = openForms.get('bus');
    if (form) form.fill(changes);
    else editNode(bus, changes);
    const speed = text(`bus.search.${setting}`, { rates: asText(value) });
    said.push(text('bus.search.taken.bus', { rate: speed }));
  }
  return said.join(' ');
}

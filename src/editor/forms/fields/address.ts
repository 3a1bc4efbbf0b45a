import type { FoundModule, Scan } from '../../../lib/diagnosis/scan-bus';
import { AdminError, callAdmin } from '../../shared/admin';
import { announceChange, element, icon } from '../../shared/dom';
import { text } from '../../shared/text';
import type { Field } from '../field';
import { asText } from '../../shared/settings';
import { numberField, renderInput } from './basic';

type Findings = Pick<Scan, 'modules' | 'warnings'>;

const OPTIONS = { icon: 'map-marker', default: '1', whole: true, min: 0, max: 2047 };

/** A module's address, with a button that asks the deployed bus which modules answer. */
export const ADDRESS: Field = {
  ...numberField('address', OPTIONS),
  render(slot, context) {
    const control = renderInput(slot, 'address', context, OPTIONS);
    const { input } = control;
    const find = button(icon('search'), text('axis.scan.find'));
    const results = element('div', { className: 'tmcl-found', ariaLive: 'polite' });
    slot.append(element('div', { className: 'tmcl-picker' }, input, find), results);

    const offer = ({ address, model, firmware }: FoundModule): HTMLElement => {
      const choice = button(`${address}: ${[model, firmware].filter(Boolean).join(' ')}`);
      choice.onclick = () => {
        input.value = String(address);
        announceChange(input);
      };
      return choice;
    };
    let bus = '';
    const search = async (): Promise<void> => {
      const searched = bus;
      find.disabled = true;
      results.replaceChildren(icon('spinner fa-spin'), text('axis.scan.searching'));
      const { modules, warnings } = await scan(searched);
      find.disabled = false;
      if (searched !== bus) return;
      const notes = warnings.map((warning) => element('div', {}, warning));
      results.replaceChildren(...modules.map(offer), ...notes);
    };
    find.onclick = () => void search();

    return {
      ...control,
      refresh(settings) {
        control.refresh?.(settings);
        if (bus !== asText(settings.bus)) results.replaceChildren();
        bus = asText(settings.bus);
      },
    };
  },
};

/** Where there are no modules, a warning says why. */
async function scan(bus: string): Promise<Findings> {
  const nothing = (why: string): Findings => ({ modules: [], warnings: [why] });
  try {
    const route = `buses/${encodeURIComponent(bus)}/scan`;
    const found = await callAdmin<Scan>('POST', route);
    return found.modules.length > 0 ? found : nothing(text('axis.scan.none'));
  } catch (error) {
    if (!(error instanceof AdminError)) throw error;
    return nothing(error.status === 404 ? text('axis.scan.deployFirst') : error.message);
  }
}

function button(...content: (Node | string)[]): HTMLButtonElement {
  return element('button', { type: 'button', className: 'red-ui-button' }, ...content);
}

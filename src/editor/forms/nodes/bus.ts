import { FIRMWARES, SIMULATED_MODELS, STAGES } from '../../../lib/simulator/profile';
import type { SerialPortInfo } from '../../../lib/transport/list-serial-ports';
import { callAdmin } from '../../shared/admin';
import { text } from '../../shared/text';
import type { Field } from '../field';
import { choiceField, NAME, numberField, renderInput, textField } from '../fields/basic';
import { Picker, type Suggestion } from '../fields/picker';
import { finderField } from '../finder/finder';
import type { Form } from '../form';
import { asText } from '../../shared/settings';

const CAN_BIT_RATES = [10_000, 20_000, 50_000, 100_000, 125_000, 250_000, 500_000, 1_000_000];

const WAIT = { unit: 'ms', whole: true, min: 1, max: 60_000 };

const simulator = { transport: ['simulator'] };
const serialPort = { transport: ['serial', 'slcan'] };
const tcp = { transport: ['tcp'] };

async function listPorts(): Promise<Suggestion[]> {
  const ports = await callAdmin<SerialPortInfo[]>('GET', 'ports');
  if (ports.length === 0) throw new Error(text('bus.noPorts'));
  return ports.map(({ path, device, manufacturer, trinamic }) => ({
    value: path,
    aside: trinamic ? 'Trinamic' : '',
    details: [manufacturer ?? '', device === path ? '' : device].filter(Boolean),
  }));
}

const path: Field = {
  ...textField('path', { icon: 'usb', when: serialPort, required: true }),
  render(slot, context) {
    const control = renderInput(slot, 'path', context);
    new Picker(control.input, listPorts);
    return control;
  },
};

export const bus: Form = {
  node: 'bus',
  fields: [
    NAME,
    choiceField('transport', ['simulator', 'serial', 'tcp', 'socketcan', 'slcan'], {
      icon: 'plug',
      default: 'serial',
    }),
    path,
    numberField('baudRate', {
      icon: 'tachometer',
      when: serialPort,
      unit: 'bit/s',
      whole: true,
      positive: true,
      placeholder: ({ transport }) => (transport === 'slcan' ? '115200' : '9600'),
    }),
    textField('host', { icon: 'globe', when: tcp, required: true }),
    numberField('port', {
      icon: 'sign-in',
      when: tcp,
      required: true,
      whole: true,
      min: 1,
      max: 65535,
    }),
    textField('interface', {
      icon: 'sitemap',
      when: { transport: ['socketcan'] },
      default: 'can0',
    }),
    choiceField('bitRate', CAN_BIT_RATES, {
      icon: 'sitemap',
      when: { transport: ['slcan'] },
      default: '1000000',
      unit: 'bit/s',
    }),
    finderField({ transport: ['serial', 'tcp', 'socketcan', 'slcan'] }),
    choiceField('simulatedModel', SIMULATED_MODELS, {
      icon: 'microchip',
      when: simulator,
      default: 'TMCM-1140',
    }),
    choiceField('stage', STAGES, { icon: 'arrows-h', when: simulator }),
  ],
  more: [
    choiceField('firmware', FIRMWARES, { icon: 'code-fork', when: simulator }),
    choiceField('protocol', ['binary', 'ascii'], {
      icon: 'exchange',
      when: { transport: ['simulator', 'serial', 'tcp'] },
    }),
    numberField('timeout', { icon: 'hourglass-half', ...WAIT }),
    numberField('retries', { icon: 'repeat', default: '2', whole: true, min: 0, max: 20 }),
    numberField('pollInterval', { icon: 'clock-o', default: '20', ...WAIT }),
  ],
  label(settings) {
    const { transport, host, port } = settings;
    if (transport === 'simulator') return text('bus.simulator');
    if (transport === 'tcp') return `${asText(host)}:${asText(port)}`;
    return asText(transport === 'socketcan' ? settings.interface : settings.path) || undefined;
  },
};

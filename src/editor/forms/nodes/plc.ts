import { WORD_ORDERS } from '../../../lib/plc/words';
import { text } from '../../shared/text';
import { positionUnit } from '../axis-facts';
import { AXIS, choiceField, NAME, numberField } from '../fields/basic';
import type { Form } from '../form';
import { reference } from './motion';

const ofAnyNode = [NAME, AXIS];

export const plc: Form = {
  node: 'plc',
  fields: [
    ...ofAnyNode,
    numberField('scale', {
      icon: 'calculator',
      unit: (settings) => text('plc.countsPer', { unit: positionUnit(settings) }),
      default: '1000',
      positive: true,
    }),
    choiceField('wordOrder', WORD_ORDERS, { icon: 'exchange' }),
    numberField('watchdog', { icon: 'heartbeat', unit: 'ms', default: '1000', min: 0 }),
    ...reference.fields.filter((field) => !ofAnyNode.includes(field)),
  ],
  more: reference.more,
};

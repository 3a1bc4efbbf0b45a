import { DEFAULT_HOST_ADDRESS } from '../../../lib/protocol/frames';
import { asNumber, asText, isEnv, type Settings } from '../../shared/settings';
import { text } from '../../shared/text';
import type { Field } from '../field';
import { numberField } from './basic';

const RANGES = {
  binary: { min: 0, max: 255 },
  ascii: { min: 1, max: 26 },
  can: { min: 0, max: 2047 },
};

/** That of an axis's bus, unless it has none yet or an environment variable decides. */
export function framingOf(bus: Settings | undefined): keyof typeof RANGES | undefined {
  if (!bus || isEnv(bus.transport)) return undefined;
  if (['socketcan', 'slcan'].includes(asText(bus.transport))) return 'can';
  return bus.protocol === 'ascii' ? 'ascii' : 'binary';
}

function busFraming({ bus }: Settings): ReturnType<typeof framingOf> {
  return framingOf((RED.nodes.node(asText(bus)) as Settings | null) ?? undefined);
}

/** A module's address, within what its bus can carry. */
export const ADDRESS: Field = {
  ...numberField('address', { icon: 'map-marker', default: '1' }),
  problem(settings) {
    const framing = busFraming(settings);
    const { min, max } = RANGES[framing ?? 'can'];
    const address = asNumber(settings.address);
    if (Number.isInteger(address) && address >= min && address <= max) return undefined;
    return text(`axis.addresses.${framing ?? 'any'}`, { min, max });
  },
  // Not a problem, since it works for a module that is alone on its line.
  warning(settings) {
    const onCan = busFraming(settings) === 'can';
    const host = onCan ? asNumber(settings.replyId) : DEFAULT_HOST_ADDRESS;
    if (asNumber(settings.address) !== host) return undefined;
    return onCan ? text('axis.isReplyId') : text('axis.isHostAddress', { host });
  },
};

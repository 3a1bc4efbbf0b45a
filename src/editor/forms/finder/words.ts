import type { Find } from '../../../lib/diagnosis/search';
import type { SearchReply } from '../../../routes/search-reply';
import { text } from '../../shared/text';

/** Such as `9600 baud`. Empty where the speed is not ours to set. */
function rateText({ line }: SearchReply, ...rates: (number | undefined)[]): string {
  return line?.rate ? text(`bus.search.${line.rate.setting}`, { rates: rates.join(', ') }) : '';
}

function placeText(address: string | number, rate: string): string {
  return rate
    ? text('bus.search.placeAt', { address, rate })
    : text('bus.search.place', { address });
}

export function moduleText(state: SearchReply, { address, model, firmware, rate }: Find): string {
  const name = [model, firmware].filter(Boolean).join(' ') || text('bus.search.unnamed');
  const speed = state.progress?.ignoresRate ? '' : rateText(state, rate);
  return [`${address}: ${name}`, speed].filter(Boolean).join(', ');
}

/** What the search is doing, or how it ended unless a list of modules says that. */
export function statusText(state: SearchReply): string {
  const { end, progress } = state;
  if (!end) {
    const at = progress?.at;
    if (!at) return text('bus.search.starting');
    return text('bus.search.trying', { place: placeText(at.address, rateText(state, at.rate)) });
  }
  if (end.name === 'failed') return end.why;
  if (progress?.modules.length) return '';
  if (end.name === 'cancelled') return text('bus.search.cancelled');
  if (!state.line?.rate) return text('bus.search.noneAtItsRate');
  // The wiring is the suspect only when nothing else is left to try.
  const isWhole = !progress?.leftOut && !isRateHeld(state);
  return isWhole ? text('bus.search.noneAtAll') : text('bus.search.none');
}

/** What it has noticed, and once it has ended, what it tried and what it did not. */
export function noteTexts(state: SearchReply): string[] {
  const { end, line, progress } = state;
  if (!progress) return [];
  const { modules, ignoresAddress, tried, refusedRates, leftOut } = progress;
  if (ignoresAddress) return [text('bus.search.usb')];
  const notes = modules.flatMap(({ address, secondaryAddress: other }) => [
    other !== undefined && text('bus.search.secondary', { address, other }),
    modules.some(({ replyId }) => replyId === address) && text('bus.search.host', { address }),
  ]);
  if (isRateHeld(state)) {
    notes.push(text('bus.search.held', { rate: rateText(state, line?.rate?.value) }));
  }
  if (end) {
    const places = tried.map((it) => placeText(it.addresses, rateText(state, ...it.rates)));
    notes.push(
      places.length > 0 && text('bus.search.tried', { places: places.join('; ') }),
      refusedRates.length > 0 &&
        text('bus.search.refused', { rate: rateText(state, ...refusedRates) }),
      end.name === 'done' && leftOut !== undefined && text(`bus.search.leftOut.${leftOut}`),
    );
  }
  return notes.filter((note) => note !== false);
}

function isRateHeld({ line }: SearchReply): boolean {
  return line?.rate !== undefined && line.isShared;
}

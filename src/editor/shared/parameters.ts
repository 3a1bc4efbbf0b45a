import type { Parameter } from '../../lib/models/parameter';
import { INT32_MAX, INT32_MIN } from '../../lib/protocol/command';
import { findText, text } from './text';

/** The largest range that is still worth listing value by value. */
const MOST_NAMED_VALUES = 16;

export function meaningOf({ name }: Parameter): string {
  return findText(`parameters.${name}.meaning`) ?? '';
}

/** Range, unit and access in one line, such as `0 … 255 · current · can be stored`. */
export function factsOf({ allowed, min, max, quantity, access }: Parameter): string {
  const range = min === INT32_MIN && max === INT32_MAX ? text('common.int32') : `${min} … ${max}`;
  return [
    allowed?.join(', ') ?? range,
    quantity && text(`quantities.${quantity}`),
    access === 'R' && text('common.readOnly'),
    access === 'RWE' && text('common.storable'),
  ]
    .filter(Boolean)
    .join(' · ');
}

/** What single values or bits stand for, a line each. */
export function legendOf({ name, allowed = [], min, max }: Parameter): string[] {
  const count = Math.min(MOST_NAMED_VALUES, max - min + 1);
  const values = new Set([...Array.from({ length: count }, (_, step) => min + step), ...allowed]);
  const named = [...values].flatMap((value) => {
    const meaning = findText(`parameters.${name}.values.${value}`);
    return meaning ? [`${value}: ${meaning}`] : [];
  });
  const bits = [0, 1, 2, 3, 4, 5, 6, 7].flatMap((bit) => {
    const meaning = findText(`parameters.${name}.bits.${bit}`);
    return meaning ? [text('common.bit', { bit, meaning })] : [];
  });
  return [...named, ...bits];
}

import { clamp } from '../../lib/numbers';
import type { LiveReply } from '../../routes/replies';
import { text } from '../shared/text';
import { shownUnits } from '../shared/units';

/** Stands for a value that is not known. */
export const NO_VALUE = '–';

/** `step` is a jog's at first, and `least` about a hundredth of a turn. */
const SIZES = {
  microsteps: { decimals: 0, step: 1600, least: 500 },
  rev: { decimals: 4, step: 0.1, least: 0.01 },
  deg: { decimals: 2, step: 10, least: 4 },
  mm: { decimals: 3, step: 1, least: 0.1 },
};
const MOST_DECIMALS = 10;

/** Of a unit of the user's own, nothing is known but how much of it makes a turn. */
function customSizes(travelPerRev: number): typeof SIZES.mm {
  const magnitude = Math.floor(Math.log10(travelPerRev));
  const power = (exponent: number): number => Number(`1e${magnitude + exponent}`);
  return { decimals: clamp(3 - magnitude, 0, MOST_DECIMALS), step: power(-1), least: power(-2) };
}

/** An axis's units in the editor's language. Decimals are fixed, so that a moving figure keeps still. */
export class Units {
  readonly position: string;
  readonly velocity: string;
  readonly sizes: typeof SIZES.mm;
  private readonly velocityDecimals: number;
  private readonly period: number | undefined;

  constructor(units: LiveReply['units']) {
    const { unit, speedUnit, travelPerRev = 1, period } = units;
    ({ position: this.position, velocity: this.velocity } = shownUnits(units));
    this.sizes = unit === 'custom' ? customSizes(travelPerRev) : SIZES[unit];
    this.period = period;
    const fewer = (by: number): number => Math.max(0, this.sizes.decimals - by);
    const decimals = { perSecond: fewer(1), perMinute: fewer(2), rpm: 1, internal: 0 };
    this.velocityDecimals = decimals[speedUnit];
  }

  /** On a rotary axis, what rounds to a whole period is 0. */
  positionFigure(value: number | null | undefined): string {
    const shown = this.distanceFigure(value);
    return Number(shown) >= (this.period ?? Infinity) ? this.distanceFigure(0) : shown;
  }

  distanceFigure(value: number | null | undefined): string {
    return figure(value, this.sizes.decimals);
  }

  velocityFigure(value: number | null | undefined): string {
    return figure(value, this.velocityDecimals);
  }
}

export function figure(value: number | null | undefined, decimals = 0): string {
  if (value === null || value === undefined) return NO_VALUE;
  // By way of a number, which drops the sign of what rounds to 0.
  return Number(value.toFixed(decimals)).toFixed(decimals);
}

export function percent(share: number): string {
  return text('sidebar.percent', { value: Math.round(100 * share) });
}

/** Such as `tmcl-plot-2031-05-04-1312.csv`. */
export function fileName(subject: string, extension: string): string {
  const local = new Date(Date.now() - new Date().getTimezoneOffset() * 60_000);
  const stamp = local.toISOString().slice(0, 16).replace('T', '-').replace(':', '');
  return `tmcl-${subject}-${stamp}.${extension}`;
}

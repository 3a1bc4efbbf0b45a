import type { LiveReply } from '../../routes/replies';
import { findText, text } from '../shared/text';

/** Stands for a value that is not known. */
export const NO_VALUE = '–';

const DECIMALS = { microsteps: 0, rev: 4, deg: 2, mm: 3, custom: 3 };

/** An axis's units in the editor's language. Decimals are fixed, so that a moving figure keeps still. */
export class Units {
  readonly position: string;
  readonly velocity: string;
  private readonly decimals: number;
  private readonly velocityDecimals: number;

  constructor({ unit, speedUnit }: LiveReply['units']) {
    this.position = unitText(unit);
    this.velocity = unitText(speedUnit === 'perSecond' ? `${unit}/s` : speedUnit);
    this.decimals = DECIMALS[unit];
    const perSecond = Math.max(0, this.decimals - 1);
    this.velocityDecimals = { perSecond, perMinute: perSecond, rpm: 1, internal: 0 }[speedUnit];
  }

  positionFigure(value: number | null | undefined): string {
    return figure(value, this.decimals);
  }

  velocityFigure(value: number | null | undefined): string {
    return figure(value, this.velocityDecimals);
  }
}

/** Translates a unit of the library's, such as `microsteps/s²`. */
export function unitText(unit: string): string {
  return unit.replace(/^[a-z]+/, (word) => findText(`common.units.${word}`) ?? word);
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

import { TmclError } from '../errors';
import type { Values } from '../motor/registers';
import { tidy } from '../numbers';
import { AP } from '../protocol/parameter-numbers';
import { quote } from '../values/quote';
import { readsAsNumber, toNumber } from '../values/read';
import { decoded } from '../values/text';
import { type AxisConfig, nameKey, type NamedPosition } from './axis-options';
import type { Scale } from './scale';

export const WAYS = ['shortest', 'positive', 'negative'] as const;
export type Way = (typeof WAYS)[number];

const TOLERANCE_FULL_STEPS = 2;
/** For a module that does not tell its own. */
const FINEST_RESOLUTION = 8;
const MOST_NAMES_LISTED = 20;
/** Taking whole periods off a place leaves noise in its last digits. */
const WRAPPED_DIGITS = 10;

/** What the places of an axis are called: its named positions, and the angles of a rotary one. */
export class Positions {
  private readonly named: ReadonlyMap<string, NamedPosition>;

  constructor(
    private readonly config: AxisConfig,
    private readonly scale: Scale,
    private readonly values: Values,
  ) {
    this.named = new Map(config.positions.map((it) => [nameKey(it.name), it]));
  }

  get fullStep(): number {
    return 2 ** (this.values.held(AP.microstepResolution) ?? FINEST_RESOLUTION);
  }

  get toleranceSteps(): number {
    const { tolerance } = this.config;
    if (tolerance === undefined) return TOLERANCE_FULL_STEPS * this.fullStep;
    return Math.abs(this.scale.toMicrosteps(tolerance));
  }

  /** Infinite on an axis that is not rotary. */
  get periodSteps(): number {
    const { period } = this.config;
    return period ? Math.abs(this.scale.toMicrosteps(period)) : Infinity;
  }

  /** The position of a place in microsteps. What rounds to a whole period is 0. */
  at(place: number): number {
    const { scale, config } = this;
    if (!config.period) return scale.toPosition(place);
    const steps = modulo(scale.sign * place, this.periodSteps);
    if (Math.min(steps, this.periodSteps - steps) <= 0.5) return 0;
    return tidy(scale.toPosition(scale.sign * steps), WRAPPED_DIGITS);
  }

  /** A number, as which it may also be written, or a name. */
  resolve(given: unknown): number {
    const [text, options] = [decoded(given), { unit: this.scale.positionUnit }];
    const isName = typeof text === 'string' && text.trim() !== '' && !readsAsNumber(text, options);
    if (!isName || this.named.size === 0) return toNumber(given, 'position', options);
    const named = this.named.get(nameKey(text));
    if (named) return named.position;
    const names = this.config.positions.slice(0, MOST_NAMES_LISTED).map(({ name }) => quote(name));
    const more =
      this.named.size > names.length ? ` and ${this.named.size - names.length} more` : '';
    const problem = `The position must be a number in ${options.unit} or one of the axis's names, but is ${quote(text)}. They are ${names.join(', ')}${more}.`;
    throw new TmclError('TMCL_INVALID_INPUT', problem);
  }

  /** The nearest named position that is within the tolerance. */
  nameAt(position: number): NamedPosition | undefined {
    let best: NamedPosition | undefined;
    if (this.named.size === 0) return best;
    let least = Math.max(this.toleranceSteps, 1);
    for (const named of this.named.values()) {
      const away = Math.abs(
        this.wayRound(this.scale.toMicrosteps(named.position - position), 'shortest'),
      );
      if (away < least || (away === least && !best)) [best, least] = [named, away];
    }
    return best;
  }

  /** The distance in microsteps that leads to the same angle. What is nearly there takes no whole turn. */
  wayRound(distance: number, way: Way): number {
    const { periodSteps: period, scale } = this;
    if (period === Infinity) return distance;
    const forwards = modulo(scale.sign * distance, period);
    const shortest = forwards > period / 2 ? forwards - period : forwards;
    if (way === 'shortest' || Math.abs(shortest) <= this.toleranceSteps)
      return scale.sign * shortest;
    return scale.sign * (way === 'positive' ? forwards : forwards - period);
  }
}

function modulo(value: number, period: number): number {
  const rest = value % period;
  return rest < 0 ? rest + period : rest;
}

import type { Lifetime } from '../async/lifetime';
import { TmclError } from '../errors';
import type { Motor } from '../motor/motor';
import type { AxisConfig } from '../units/axis-options';
import type { Limits } from '../units/limits';
import type { Positions } from '../units/positions';
import type { Scale } from '../units/scale';
import type { Speeds } from '../units/speeds';

/** What the jobs of an axis work with. */
export interface AxisParts {
  readonly config: AxisConfig;
  readonly motor: Motor;
  readonly scale: Scale;
  readonly positions: Positions;
  readonly limits: Limits;
  readonly speeds: Speeds;
  /** A reading of the step counter in the axis's unit. */
  positionAt(counter: number): number;
  /** Tells the user, once for each text. */
  warn(text: string): void;
}

export interface CallOptions {
  /** When it ends, the call fails with its reason, and nothing more of it is sent. */
  readonly owner?: Lifetime;
  /** From when the request came, for a caller that had to work its values out first. */
  readonly ticket?: number;
}

export function requireReference({ config, motor }: AxisParts): void {
  const { trust } = motor.counter;
  if (!config.requireReference || trust.is === 'referenced') return;
  const text =
    trust.is === 'lost'
      ? `${motor.where} has lost its reference, and its axis requires one. Run a reference first. The cause: ${trust.why.message}`
      : `${motor.where} has not been referenced, and its axis requires that. Run a reference first.`;
  throw new TmclError('TMCL_NOT_REFERENCED', text);
}

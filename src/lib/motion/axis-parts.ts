import { TmclError } from '../errors';
import type { Lifetime } from '../async/lifetime';
import type { AxisConfig } from './axis-options';
import type { Limits } from './limits';
import type { Motor } from './motor';
import type { Scale } from './scale';
import type { Speeds } from './speeds';

/** What the operations of an axis work with. */
export interface AxisParts {
  readonly config: AxisConfig;
  readonly motor: Motor;
  readonly scale: Scale;
  readonly limits: Limits;
  readonly speeds: Speeds;
}

export interface CallOptions {
  /** When it ends, the call fails with its reason, and nothing more of it is sent. */
  readonly owner?: Lifetime;
}

export function requireReference({ config, motor }: AxisParts): void {
  if (!config.requireReference || motor.drive.referenced) return;
  const text = `${motor.drive.where} has not been referenced, and its axis requires that. Run a reference first.`;
  throw new TmclError('TMCL_NOT_REFERENCED', text);
}

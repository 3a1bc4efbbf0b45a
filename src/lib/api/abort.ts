import { Lifetime } from '../async/lifetime';
import type { Axis } from '../axis/axis';
import { TmclError, toError } from '../errors';
import type { CallOptions } from '../jobs/axis-parts';
import type { Motion } from '../motor/motion';
import { quote } from '../numbers';

export interface Abortable {
  /** Aborting fails the call with `TMCL_CANCELLED`, and stops a motion that it has started. */
  readonly signal?: AbortSignal;
}

/** One for each signal, which thus gets one listener however many calls share it. */
const owners = new WeakMap<AbortSignal, Lifetime>();

export function ownerOf(options: Abortable | undefined): Lifetime | undefined {
  const signal = options?.signal;
  if (signal === undefined) return undefined;
  if (!(signal instanceof AbortSignal)) {
    const text = `The signal must be an AbortSignal, but is ${quote(signal)}.`;
    throw new TmclError('TMCL_INVALID_INPUT', text);
  }
  const owner = owners.get(signal) ?? follow(signal);
  owners.set(signal, owner);
  return owner;
}

function follow(signal: AbortSignal): Lifetime {
  const owner = new Lifetime();
  const end = (): void =>
    owner.end(new TmclError('TMCL_CANCELLED', 'The call was aborted.', { cause: signal.reason }));
  if (signal.aborted) end();
  else signal.addEventListener('abort', end, { once: true });
  return owner;
}

/** Does work in the name of the caller's signal. A motion that outlasts the work stays tied to it. */
export async function abortable<T>(
  axis: Axis,
  options: Abortable | undefined,
  work: (call: CallOptions) => Promise<T>,
): Promise<T> {
  const owner = ownerOf(options);
  if (!owner) return work({ owner });
  owner.throwIfEnded();
  const { motor } = axis;
  const ownMotion = (): Motion | undefined =>
    motor.motion?.spec.owners.includes(owner) ? motor.motion : undefined;
  const outcome = work({ owner });
  // With `stopOnClose` off a motion outlives its owner. An abort means stop all the same.
  const unsubscribe = owner.onEnd(() => {
    if (!ownMotion()) return;
    motor.stop().delivered.catch((error: unknown) => motor.stopFailed.emit(toError(error)));
  });
  return outcome.finally(() => {
    const motion = ownMotion();
    if (motion) motion.life.onEnd(unsubscribe);
    else unsubscribe();
  });
}

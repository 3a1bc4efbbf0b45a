import { Lifetime } from '../async/lifetime';
import type { Axis } from '../axis/axis';
import { TmclError } from '../errors';
import type { CallOptions } from '../jobs/axis-parts';
import type { Motion } from '../motor/motion';
import type { Motor } from '../motor/motor';
import { checkOptions, invalidArgument } from './arguments';

export interface Abortable {
  /** Aborting fails the call with `TMCL_CANCELLED`, and stops a motion that it has started. */
  readonly signal?: AbortSignal;
}

interface Follower {
  readonly owner: Lifetime;
  readonly onAbort: () => void;
  uses: number;
}

/** One for each signal in use, which thus gets one listener however many calls share it. */
const followers = new WeakMap<AbortSignal, Follower>();
/** Those that have outlasted their call, and are still tied to its signal. */
const tiedMotions = new WeakSet<Motion>();

/** An owner that ends when the caller's signal aborts, as long as `use` lasts. */
export function ownerOf(options: Abortable | undefined, use: Lifetime): Lifetime | undefined {
  const signal = options?.signal;
  if (signal === undefined) return undefined;
  if (!(signal instanceof AbortSignal)) throw invalidArgument('signal', 'an AbortSignal', signal);
  const follower = followers.get(signal) ?? follow(signal);
  follower.uses++;
  use.onEnd(() => {
    if (--follower.uses > 0) return;
    signal.removeEventListener('abort', follower.onAbort);
    followers.delete(signal);
  });
  return follower.owner;
}

function follow(signal: AbortSignal): Follower {
  const owner = new Lifetime();
  const onAbort = (): void =>
    owner.end(new TmclError('TMCL_CANCELLED', 'The call was aborted.', { cause: signal.reason }));
  if (signal.aborted) onAbort();
  else signal.addEventListener('abort', onAbort);
  const follower = { owner, onAbort, uses: 0 };
  followers.set(signal, follower);
  return follower;
}

/**
 * Does work with the caller's options, in the name of the signal among them. A motion that outlasts
 * the work stays tied to that signal.
 */
export async function abortable<Options extends Abortable, T>(
  { motors }: Axis,
  given: Options | undefined,
  work: (options: Partial<Options> & CallOptions) => Promise<T>,
): Promise<T> {
  const options = checkOptions(given);
  const call = new Lifetime();
  const owner = ownerOf(options, call);
  if (!owner) return work({ ...options, owner });
  try {
    owner.throwIfEnded();
    const outcome = work({ ...options, owner });
    // A raw command may start any motor of the module.
    call.onEnd(owner.onEnd(() => motors.all.forEach((motor) => stopOwn(motor, owner))));
    const result = await outcome;
    // The stop for one call interrupts the others that share its signal.
    owner.throwIfEnded();
    return result;
  } finally {
    for (const motor of motors.all) {
      const motion = ownMotion(motor, owner);
      if (!motion || tiedMotions.has(motion)) continue;
      tiedMotions.add(motion);
      ownerOf(options, motion.life);
      motion.life.onEnd(owner.onEnd(() => stopOwn(motor, owner)));
    }
    call.end();
  }
}

function ownMotion({ motion }: Motor, owner: Lifetime): Motion | undefined {
  return motion?.spec.owners.includes(owner) && !motion.hasEnded ? motion : undefined;
}

/** With `stopOnClose` off a motion outlives its owner. An abort means stop all the same. */
function stopOwn(motor: Motor, owner: Lifetime): void {
  if (ownMotion(motor, owner)) void motor.answerFor(motor.stop());
}

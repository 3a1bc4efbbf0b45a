import { Arbiter } from '../arbiter/arbiter';
import type { Clock } from '../async/clock';
import type { Lifetime } from '../async/lifetime';
import { createLink, type LinkOptions } from '../transport/create-link';
import type { Link } from '../transport/link';
import { BAUD_RATES, CAN_BIT_RATES, type Rate } from './rates';

/** The one port, host or interface that a diagnosis may touch. */
export interface Line {
  /** To tell its name, its framing and which addresses it has. */
  readonly link: Link;
  /** As it is set. Undefined where the speed is not ours to set, as behind a converter. */
  readonly rate: Rate | undefined;
  /** A bus is using it, so its speed and its time-out stay as they are. */
  readonly isShared: boolean;
  /** Opens it at that speed for as long as the work takes. */
  use<T>(setUp: SetUp, work: (arbiter: Arbiter) => Promise<T>): Promise<T>;
}

interface SetUp {
  readonly rate: number | undefined;
  readonly timeoutMs?: number;
  /** When it ends, the line is let go of at once, and not after the reply that is awaited. */
  readonly owner?: Lifetime;
}

type RateOptions = { readonly transport: string } & Partial<Record<Rate['setting'], number>>;

/** Checks the options, and opens nothing yet. */
export function ownLine(options: LinkOptions, clock: Clock, connect = createLink): Line {
  const own = rateOf(options);
  return {
    link: connect(options, clock),
    rate: own,
    isShared: false,
    async use({ rate, timeoutMs, owner }, work) {
      const link = connect(own ? { ...options, [own.setting]: rate } : options, clock);
      const arbiter = new Arbiter({ link, clock, timeoutMs });
      const unsubscribe = owner?.onEnd(() => void arbiter.close());
      try {
        return await work(arbiter);
      } finally {
        unsubscribe?.();
        await arbiter.close();
      }
    },
  };
}

/** @param options Those that the arbiter's link was made with. */
export function sharedLine(arbiter: Arbiter, options: RateOptions): Line {
  return {
    link: arbiter.link,
    rate: rateOf(options),
    isShared: true,
    use: (_setUp, work) => work(arbiter),
  };
}

function rateOf({ transport, baudRate, bitRate }: RateOptions): Rate | undefined {
  if (transport === 'serial') return { setting: 'baudRate', value: baudRate ?? BAUD_RATES[0] };
  if (transport === 'slcan') return { setting: 'bitRate', value: bitRate ?? CAN_BIT_RATES[0] };
  return undefined;
}

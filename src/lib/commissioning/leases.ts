import type { Clock, Timer } from '../async/clock';
import { TmclError } from '../errors';
import { Lifetime } from '../async/lifetime';

/** Leaves a fifth of the promised 500 ms for the stop to get onto the line. */
export const JOG_TERM_MS = 400;

/** `expired`: the holder fell silent or went away. */
export type Lapse = 'released' | 'expired';

export interface LeaseTerms {
  /** Chosen by the holder, so that it can let go of a lease whose request is still on its way. */
  readonly id: string;
  readonly termMs: number;
  /** The holder's connection. Its end does not wait for the term to run out. */
  readonly owner?: Lifetime;
}

interface Lease {
  renew(): void;
  end(lapse: Lapse): void;
}

/** Far more than can be released while one request is under way. */
const MOST_REMEMBERED = 256;

/** Work that lasts only while its holder keeps asking for it. A lease that has ended never revives. */
export class Leases {
  private readonly held = new Map<string, Lease>();
  private readonly spent = new Set<string>();

  constructor(private readonly clock: Clock) {}

  /** @param work Must end when its lifetime does, failing with that lifetime's reason. */
  async hold<T>(
    { id, termMs, owner }: LeaseTerms,
    work: (life: Lifetime) => Promise<T>,
  ): Promise<T | Lapse> {
    if (this.spent.has(id) || this.held.has(id)) return 'released';
    if (owner?.reason) return 'expired';
    const life = new Lifetime();
    let lapse: Lapse | undefined;
    let timer: Timer | undefined;
    const lease: Lease = {
      renew: () => {
        timer?.cancel();
        timer = this.clock.after(termMs, () => lease.end('expired'));
      },
      end: (reason) => {
        lapse ??= reason;
        this.spend(id);
        life.end(new TmclError('TMCL_CANCELLED', `The lease was ${reason}.`));
      },
    };
    const unsubscribe = owner?.onEnd(() => lease.end('expired'));
    this.held.set(id, lease);
    lease.renew();
    try {
      const result = await work(life);
      return lapse ?? result;
    } catch (error) {
      if (lapse && error === life.reason) return lapse;
      throw error;
    } finally {
      timer?.cancel();
      unsubscribe?.();
      this.spend(id);
    }
  }

  /** Only ever prolongs: false if there is no such lease, or not any more. */
  renew(id: string): boolean {
    this.held.get(id)?.renew();
    return this.held.has(id);
  }

  /** Also counts if it overtakes the request for the lease. */
  release(id: string): void {
    this.held.get(id)?.end('released');
    this.spend(id);
  }

  private spend(id: string): void {
    this.held.delete(id);
    this.spent.add(id);
    const [oldest = id] = this.spent;
    if (this.spent.size > MOST_REMEMBERED) this.spent.delete(oldest);
  }
}

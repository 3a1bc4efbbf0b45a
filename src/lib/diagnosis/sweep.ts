import { FRAME_BYTES } from '../protocol/frames';
import { wireMs } from '../transport/wire-time';
import { knock, type KnockOptions, rest } from './knock';
import type { Line } from './line';
import { BAUD_RATES } from './rates';

export interface SweepOptions extends KnockOptions {
  readonly rate: number | undefined;
  readonly replyId: number;
  /** Told of each address once it has been asked. */
  readonly onTried: (address: number) => void;
}

export interface Sweep {
  /** Where a reply may have come from. */
  readonly suspects: readonly number[];
  readonly untried: readonly number[];
}

/** For a module to start its reply, and for one at another rate to drop what it has overheard. */
const GAP_MS = 20;
/** For the last reply, which an adapter or a network may hold back. */
const LINGER_MS = 100;

/**
 * Asks at one address after another until anything answers. It waits only until the wire is free
 * again: a reply names its module, so one that reaches us late still counts.
 */
export function sweep(
  line: Line,
  addresses: readonly number[],
  options: SweepOptions,
): Promise<Sweep> {
  const { rate, replyId, owner, onTried } = options;
  // Behind a converter, the line is taken to be the slowest.
  const exchangeMs =
    line.link.framing === 'can' ? 0 : wireMs(2 * FRAME_BYTES, rate ?? BAUD_RATES[0]);
  return line.use({ rate, owner, timeoutMs: Math.ceil(exchangeMs + GAP_MS) }, async (arbiter) => {
    const heard = new Set<number | undefined>();
    arbiter.traffic.on((traffic) => {
      if (traffic.kind === 'reply') heard.add(traffic.reply.address);
    });
    const asked: number[] = [];
    for (const address of addresses) {
      await knock(arbiter, { address, replyId }, options);
      asked.push(address);
      onTried(address);
      if (heard.size > 0) break;
    }
    await rest(arbiter.clock, LINGER_MS, owner);
    // The last one too, since a module that is asked under its secondary address gives its own.
    const isSuspect = (address: number): boolean =>
      heard.has(address & 0xff) || (heard.size > 0 && address === asked.at(-1));
    return { suspects: asked.filter(isSuspect), untried: addresses.slice(asked.length) };
  });
}

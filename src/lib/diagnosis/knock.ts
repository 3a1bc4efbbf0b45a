import type { Arbiter } from '../arbiter/arbiter';
import type { Clock } from '../async/clock';
import type { Lifetime } from '../async/lifetime';
import { hasCode } from '../errors';
import { type Command, command } from '../protocol/command';
import { Control, Op, VersionType } from '../protocol/instructions';
import { Bank, GP } from '../protocol/parameter-numbers';
import type { Link, Target } from '../transport/link';
import { harmlessQuestion } from './question';
import { Reader } from './reader';

/** What came of asking at one address. */
export type Outcome =
  | { readonly kind: 'silent' }
  | { readonly kind: 'present'; readonly replyId: number }
  | { readonly kind: 'answeredAs'; readonly address: number };

export interface KnockOptions {
  /** Ending it cancels the work. */
  readonly owner: Lifetime;
  /** The serial line's, where modules at another rate may be listening. */
  readonly baudRate?: number;
}

const VERSION = command(Control.version, VersionType.binary);
const ADDRESS = command(Op.GGP, GP.serialAddress, Bank.settings);

/** Why a link cannot reach that address, if it cannot. */
export function addressRefusal(link: Link, target: Target): Error | undefined {
  return link.refusal(target, ADDRESS);
}

/** Asks once, and also listens for the replies that the arbiter rightly ignores. */
export async function knock(
  arbiter: Arbiter,
  target: Target,
  { owner, baudRate }: KnockOptions,
): Promise<Outcome> {
  const onCan = arbiter.link.framing === 'can';
  let outcome: Outcome = { kind: 'silent' };
  let askedOpcode: number | undefined;
  const unsubscribe = arbiter.traffic.on((traffic) => {
    if (traffic.kind === 'request') {
      if (traffic.address === target.address) askedOpcode = traffic.command.opcode;
      else if (!onCan) askedOpcode = undefined;
    }
    if (traffic.kind !== 'reply' || askedOpcode === undefined) return;
    const { host, address, opcode = askedOpcode } = traffic.reply;
    if (address === undefined || opcode !== askedOpcode) return;
    if (address === (target.address & 0xff)) outcome = { kind: 'present', replyId: host };
    else if (!onCan && outcome.kind === 'silent') outcome = { kind: 'answeredAs', address };
  });
  try {
    await new Reader(arbiter, target, owner).ask(questionFor(arbiter.link, target, baudRate), 0);
  } catch (error) {
    const linkIsUp = !('error' in arbiter.keeper.state);
    if (!linkIsUp || !hasCode(error, 'TMCL_TIMEOUT', 'TMCL_INVALID_CONFIG')) throw error;
    // An address that no axis uses must not come to count as offline, and be left out next time.
    const { presence } = arbiter.station(target);
    if (!presence.changed.hasListeners && presence.state !== 'offline') presence.reset('unknown');
  } finally {
    unsubscribe();
  }
  return outcome;
}

/** The version is the better question, since a module in download mode does not store it. */
function questionFor(link: Link, target: Target, baudRate: number | undefined): Command {
  if (link.refusal(target, VERSION)) return ADDRESS;
  return baudRate ? harmlessQuestion(target.address, baudRate) : VERSION;
}

/** A pause between knocks, which ends with its owner. */
export function rest(clock: Clock, durationMs: number, owner: Lifetime): Promise<void> {
  owner.throwIfEnded();
  return new Promise((resolve, reject) => {
    const unsubscribe = owner.onEnd((reason) => {
      timer.cancel();
      reject(reason);
    });
    const timer = clock.after(durationMs, () => {
      unsubscribe();
      resolve();
    });
  });
}

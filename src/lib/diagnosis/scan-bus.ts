import type { Arbiter } from '../arbiter/arbiter';
import { hasCode, TmclError } from '../errors';
import { Lifetime } from '../async/lifetime';
import { command } from '../protocol/command';
import { DEFAULT_HOST_ADDRESS } from '../protocol/frames';
import { Control, Op, VersionType } from '../protocol/instructions';
import { Bank, GP } from '../protocol/parameter-numbers';
import type { Target } from '../transport/link';
import { Reader } from './reader';
import { type Nameplate, readVersion } from './version';

export interface ScanOptions {
  /** By default 1 to 32. Each that is silent takes one time-out. */
  readonly addresses?: readonly number[];
  /** The CAN reply id to try first (2). A module that uses another is found all the same. */
  readonly replyId?: number;
  /** Ending it cancels the scan. */
  readonly owner?: Lifetime;
}

export type FoundModule = Target & Nameplate;

export interface Scan {
  readonly modules: readonly FoundModule[];
  /** The one module answers whatever address it is asked under, as on USB. */
  readonly ignoresAddress: boolean;
  readonly warnings: readonly string[];
}

/** What came of asking at one address. */
type Outcome =
  | { readonly kind: 'silent' }
  | { readonly kind: 'present'; readonly replyId: number }
  | { readonly kind: 'answeredAs'; readonly address: number };

const USUAL_ADDRESSES = Array.from({ length: 32 }, (_, index) => index + 1);
const MOST_ADDRESSES = 2048;
/** After each silent address, which leaves other traffic four fifths of the line. */
const REST_TIMEOUTS = 4;
/** Every serial framing has these, and none is the host's. */
const SPARE_ADDRESSES = [1, 3, 4];
const VERSION = command(Control.version, VersionType.binary);
const ADDRESS = command(Op.GGP, GP.serialAddress, Bank.settings);

/** Finds the modules on a bus with reads alone. The bus may be in use meanwhile. */
export async function scanBus(arbiter: Arbiter, options: ScanOptions = {}): Promise<Scan> {
  const { replyId = DEFAULT_HOST_ADDRESS, owner = new Lifetime() } = options;
  const found = new Map<number, FoundModule>();
  const warnings: string[] = [];
  const identify = async (target: Target): Promise<FoundModule> => ({
    ...target,
    ...(await readVersion(new Reader(arbiter, target, owner))),
  });

  for (const target of targetsOf(arbiter, options.addresses, replyId)) {
    const framesBefore = arbiter.counters.frames;
    const outcome = await knock(arbiter, target, owner);
    if (outcome.kind === 'present') {
      found.set(target.address, await identify({ ...target, replyId: outcome.replyId }));
    } else if (
      outcome.kind === 'answeredAs' &&
      (await answersAs(arbiter, target, outcome, owner))
    ) {
      const module = await identify({ ...target, address: outcome.address });
      if (await answersAnyAddress(arbiter, target, outcome, owner)) {
        return { modules: [module], ignoresAddress: true, warnings: [] };
      }
      found.set(module.address, module);
      warnings.push(
        `Module ${module.address} also answers under ${target.address}, which must be its serialSecondaryAddress. Give its axis the address ${module.address}.`,
      );
    } else if (arbiter.counters.frames > framesBefore + 1) {
      await rest(arbiter, owner);
    }
  }
  const modules = [...found.values()].sort((a, b) => a.address - b.address);
  return { modules, ignoresAddress: false, warnings: [...warnings, ...addressClashes(modules)] };
}

function targetsOf(
  arbiter: Arbiter,
  given: readonly number[] | undefined,
  replyId: number,
): Target[] {
  const refusal = (address: number): TmclError | undefined =>
    arbiter.link.refusal({ address, replyId }, ADDRESS);
  const isId = (id: number): boolean => Number.isInteger(id) && id >= 0;
  if (given && (given.length > MOST_ADDRESSES || !given.every(isId))) {
    const text = `A scan takes up to ${MOST_ADDRESSES} addresses, each a whole number from 0.`;
    throw new TmclError('TMCL_INVALID_INPUT', text);
  }
  if (!isId(replyId)) {
    throw new TmclError('TMCL_INVALID_INPUT', 'The reply id must be a whole number from 0.');
  }
  // ASCII mode has letters for only some of the usual addresses.
  const addresses =
    given ?? USUAL_ADDRESSES.filter((address) => address === 1 || !refusal(address));
  const problem = addresses.map(refusal).find(Boolean);
  if (problem) throw problem;
  return [...new Set(addresses)].map((address) => ({ address, replyId }));
}

/** Asks once, and also listens for the replies that the bus rightly ignores. */
async function knock(arbiter: Arbiter, target: Target, owner: Lifetime): Promise<Outcome> {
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
    // The version is the better question, since a module in download mode does not store it.
    const question = arbiter.link.refusal(target, VERSION) ? ADDRESS : VERSION;
    await new Reader(arbiter, target, owner).ask(question, 0);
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

/** One reply under another address may be a late one. */
async function answersAs(
  arbiter: Arbiter,
  target: Target,
  { address }: { address: number },
  owner: Lifetime,
): Promise<boolean> {
  const again = await knock(arbiter, target, owner);
  return again.kind === 'answeredAs' && again.address === address;
}

/** A module has one secondary address at most, so only one on USB answers under a third. */
async function answersAnyAddress(
  arbiter: Arbiter,
  target: Target,
  own: { address: number },
  owner: Lifetime,
): Promise<boolean> {
  const address = SPARE_ADDRESSES.find((it) => it !== target.address && it !== own.address);
  return address !== undefined && answersAs(arbiter, { ...target, address }, own, owner);
}

function rest({ clock, timeoutMs }: Arbiter, owner: Lifetime): Promise<void> {
  owner.throwIfEnded();
  return new Promise((resolve, reject) => {
    const unsubscribe = owner.onEnd((reason) => {
      timer.cancel();
      reject(reason);
    });
    const timer = clock.after(REST_TIMEOUTS * timeoutMs, () => {
      unsubscribe();
      resolve();
    });
  });
}

function addressClashes(modules: readonly Target[]): string[] {
  return modules
    .filter(({ address }) => modules.some(({ replyId }) => replyId === address))
    .map(
      ({ address }) =>
        `Module ${address} has the address that replies go to, so it takes other modules' replies for commands. Give it another address.`,
    );
}

import type { Arbiter } from '../arbiter/arbiter';
import { Lifetime } from '../async/lifetime';
import { TmclError } from '../errors';
import { DEFAULT_HOST_ADDRESS } from '../protocol/frames';
import type { Link, Target } from '../transport/link';
import { addressRefusal, knock, type KnockOptions, rest } from './knock';
import { Reader } from './reader';
import { type Nameplate, readNameplate } from './version';

export interface ScanOptions extends Partial<KnockOptions> {
  /** By default 1 to 32. Each that is silent takes one time-out. */
  readonly addresses?: readonly number[];
  /** The CAN reply id to try first (2). A module that uses another is found all the same. */
  readonly replyId?: number;
  /** Told of each address once it has been tried, with the module that answered there. */
  readonly onTried?: (address: number, module?: FoundModule) => void;
}

export interface FoundModule extends Target, Nameplate {
  /** Another address under which it was seen to answer. */
  readonly secondaryAddress?: number;
}

export interface Scan {
  readonly modules: readonly FoundModule[];
  /** The one module answers whatever address it is asked under, as on USB. */
  readonly ignoresAddress: boolean;
  readonly warnings: readonly string[];
}

export const USUAL_ADDRESSES = Array.from({ length: 32 }, (_, index) => index + 1);
const MOST_ADDRESSES = 2048;
/** After each silent address, which leaves other traffic four fifths of the line. */
const REST_TIMEOUTS = 4;
/** Every serial framing has these, and none is the host's. */
const SPARE_ADDRESSES = [1, 3, 4];

/** Finds modules at the link's present speed, with reads alone. It may be in use meanwhile. */
export async function scanBus(arbiter: Arbiter, options: ScanOptions = {}): Promise<Scan> {
  const { replyId = DEFAULT_HOST_ADDRESS, owner = new Lifetime(), baudRate, onTried } = options;
  const found = new Map<number, FoundModule>();
  const identify = async (target: Target): Promise<FoundModule> => ({
    ...found.get(target.address),
    ...target,
    ...(await readNameplate(new Reader(arbiter, target, owner))),
  });
  const answersAs = async (asked: number | undefined, own: number): Promise<boolean> => {
    if (asked === undefined) return false;
    const outcome = await knock(arbiter, { address: asked, replyId }, { owner, baudRate });
    return outcome.kind === 'answeredAs' && outcome.address === own;
  };

  for (const address of addressesOf(arbiter.link, options.addresses, replyId)) {
    const framesBefore = arbiter.counters.frames;
    const outcome = await knock(arbiter, { address, replyId }, { owner, baudRate });
    let module: FoundModule | undefined;
    if (outcome.kind === 'present') {
      module = await identify({ address, replyId: outcome.replyId });
    } else if (outcome.kind === 'answeredAs' && (await answersAs(address, outcome.address))) {
      // It was asked twice, since one reply under another address may be a late one.
      module = await identify({ address: outcome.address, replyId });
      // A module has one secondary address at most, so only one on USB answers under a third.
      const third = SPARE_ADDRESSES.find((it) => it !== address && it !== outcome.address);
      if (await answersAs(third, outcome.address)) {
        onTried?.(address, module);
        return { modules: [module], ignoresAddress: true, warnings: [] };
      }
      module = { ...module, secondaryAddress: address };
    } else if (arbiter.counters.frames > framesBefore + 1) {
      await rest(arbiter.clock, REST_TIMEOUTS * arbiter.timeoutMs, owner);
    }
    if (module) found.set(module.address, module);
    onTried?.(address, module);
  }
  const modules = [...found.values()].sort((a, b) => a.address - b.address);
  return { modules, ignoresAddress: false, warnings: warningsAbout(modules) };
}

export function warningsAbout(modules: readonly FoundModule[]): string[] {
  const aliases = modules.flatMap(({ address, secondaryAddress }) =>
    secondaryAddress === undefined
      ? []
      : `Module ${address} also answers under ${secondaryAddress}, which must be its serialSecondaryAddress. Give its axis the address ${address}.`,
  );
  const clashes = modules
    .filter(({ address }) => modules.some(({ replyId }) => replyId === address))
    .map(
      ({ address }) =>
        `Module ${address} has the address that replies go to, so it takes other modules' replies for commands. Give it another address.`,
    );
  return [...aliases, ...clashes];
}

function addressesOf(link: Link, given: readonly number[] | undefined, replyId: number): number[] {
  const refusal = (address: number): Error | undefined =>
    addressRefusal(link, { address, replyId });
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
  return [...new Set(addresses)];
}

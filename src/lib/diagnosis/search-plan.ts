import { DEFAULT_ADDRESS, DEFAULT_HOST_ADDRESS, LAST_CAN_ID } from '../protocol/frames';
import { addressRefusal } from './knock';
import type { Line } from './line';
import { BAUD_RATES, CAN_BIT_RATES } from './rates';
import { USUAL_ADDRESSES } from './scan-bus';

export interface PlanOptions {
  /** The only ones to try. By default all that a module can have. */
  readonly rates?: readonly number[];
  readonly addresses?: readonly number[];
  /** Where the user expects a module. */
  readonly likelyAddress?: number;
  /** For each reply at every address. By default only the likely ones get a full time-out. */
  readonly timeoutMs?: number;
}

/**
 * A `rare` pass is left out once a module has answered at another rate. A `disturbing` one can upset
 * other devices on the line. Only a thorough search makes them all.
 */
export type PassKind = 'usual' | 'rare' | 'disturbing';

/** Some addresses at one rate. */
export interface Pass {
  readonly kind: PassKind;
  readonly rate: number | undefined;
  readonly addresses: readonly number[];
  /** Each address gets a full time-out, and not just the time that a prompt reply takes. */
  readonly patient: boolean;
}

const COMMON_BAUD_RATES: readonly (number | undefined)[] = BAUD_RATES.slice(0, 2);
/** CANopen gives a meaning to id 0 and to those above this, so drives may act on such frames. */
const LAST_QUIET_CAN_ID = 127;

/** Every pair of rate and address once, the likely ones first. */
export function planSearch(line: Line, options: PlanOptions): Pass[] {
  const { framing } = line.link;
  const own = options.rates?.[0] ?? line.rate?.value;
  const rates = ratesToTry(line, options);
  const [likely = [], usual = [], rest = [], foreign = []] = addressTiers(line, options);
  const neverHurry = line.isShared || framing === 'ascii' || options.timeoutMs !== undefined;

  const pass = (rate: number | undefined, addresses: number[]): Pass => {
    const isNamed = rate === own || options.rates !== undefined;
    // Only a binary frame can be made harmless at a wrong rate, and on CAN it breaks others' frames.
    const disturbs = addresses === foreign || (!isNamed && framing !== 'binary');
    const isUsual = isNamed || addresses === likely || COMMON_BAUD_RATES.includes(rate);
    const kind = disturbs ? 'disturbing' : isUsual ? 'usual' : 'rare';
    const patient = neverHurry || addresses === likely || (addresses === usual && rate === own);
    return { kind, rate, addresses, patient };
  };
  // The factory's baud rate is the first guess, but the slowest to sweep.
  const slowestLast = [...rates].sort(
    (a, b) => Number(a === BAUD_RATES[0]) - Number(b === BAUD_RATES[0]),
  );
  const passes = [
    ...[likely, usual].flatMap((addresses) => rates.map((rate) => pass(rate, addresses))),
    ...[rest, foreign].flatMap((addresses) => slowestLast.map((rate) => pass(rate, addresses))),
  ].filter(({ addresses }) => addresses.length > 0);
  return (['usual', 'rare', 'disturbing'] as const).flatMap((kind) =>
    passes.filter((it) => it.kind === kind),
  );
}

function ratesToTry({ rate, isShared }: Line, options: PlanOptions): (number | undefined)[] {
  if (!rate || isShared) return [rate?.value];
  const [factory, ...others] = rate.setting === 'baudRate' ? BAUD_RATES : CAN_BIT_RATES;
  return [...new Set(options.rates ?? [factory, rate.value, ...others])];
}

/** The likely addresses, the usual ones, the rest, and CAN ids that others may use. */
function addressTiers({ link }: Line, { addresses, likelyAddress }: PlanOptions): number[][] {
  const ids = Array.from({ length: LAST_CAN_ID }, (_, index) => index + 1);
  const left = new Set(addresses ?? (link.framing === 'can' ? ids : [...ids, 0]));
  const take = (wanted: readonly number[]): number[] =>
    wanted.filter(
      (address) =>
        left.delete(address) && !addressRefusal(link, { address, replyId: DEFAULT_HOST_ADDRESS }),
    );
  const isFew = left.size <= USUAL_ADDRESSES.length;
  const isQuiet = (id: number): boolean =>
    addresses !== undefined || link.framing !== 'can' || id <= LAST_QUIET_CAN_ID;
  return [
    take(isFew ? [...left] : [DEFAULT_ADDRESS, likelyAddress ?? DEFAULT_ADDRESS]),
    take(USUAL_ADDRESSES),
    take([...left].filter(isQuiet)),
    take([...left]),
  ];
}

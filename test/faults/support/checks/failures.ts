import { TmclError } from '../../../../src/lib/errors';
import { AP } from '../../../../src/lib/protocol/parameter-numbers';
import { LONGEST_TRANSIT_MS } from '../machine/line-time';
import { ENCODER_ERROR } from './encoder';
import { HEALTH_INTERVAL_MS } from './health';

const byTheLine = ({ world, board }, call) =>
  (call?.stopsAll ? world.boards : [board]).some((it) => world.isTroubled(it));
/** The usual velocity and acceleration were made to fit the scale of the set-up. */
const hasOtherScale = ({ history }) => history.ever('scaleWrite', 'programRescale');
/** Only its user knows the prescaler that an external encoder needs for other microsteps. */
export const hasMisfitEncoder = (rig) =>
  rig.options.encoder === 'external' && (hasOtherScale(rig) || rig.history.ever('newMicrosteps'));
/** A host cannot know that the motor stands while a motion or a stop of its own is under way. */
const wasTurning = ({ history, lineTime }, call) =>
  history.since(lineTime.oldestUnseenMs(call.atMs), 'turning', 'motion', 'stopping', 'program');
/** A set-up cannot change the scale of a motor that it finds turning. */
const foundTurning = ({ history }, call) =>
  history.since(call.atMs - LONGEST_TRANSIT_MS, 'turning', 'program') &&
  history.ever('deploy', 'cut', 'stranger');
const byOthers = ({ history, lineTime }, call) =>
  history.since(lineTime.oldestUnseenMs(call.atMs), 'stranger', 'program');
/** A reading may be an interval old when a motion starts, and may have been held up before that. */
const wasRead =
  (kind) =>
  ({ history }, call) =>
    history.since(call.atMs - HEALTH_INTERVAL_MS - LONGEST_TRANSIT_MS, kind);

/** For each code, what has to have really happened to the axis. No other code may occur. */
const CAUSES = {
  TMCL_TIMEOUT: byTheLine,
  TMCL_NOT_CONNECTED: byTheLine,
  TMCL_OUTCOME_UNKNOWN: byTheLine,
  TMCL_MODULE_RESTARTED: ({ board }) => board.cuts.length > 0,
  TMCL_DRIVER_FAULT: wasRead('driverFault'),
  TMCL_NO_SUPPLY: wasRead('noSupply'),
  TMCL_LIMIT_SWITCH: wasRead('limitSwitch'),
  // What waits behind a motion fails with it.
  TMCL_NOT_TRIGGERED: ({ history, motions, options }, call) =>
    motions.some(
      (it) =>
        it.until &&
        (it === call ||
          it.ending === 'started' ||
          (it.ending === 'TMCL_CANCELLED' && options.stopOnClose === false) ||
          it.endedAtMs === call.endedAtMs ||
          !it.hasEnded) &&
        history.onSinceMs('input') > it.ranAtMs,
    ),
  // A program can move any motor of its module. A restart switches the coils on without a word.
  TMCL_DISABLED: (rig, call) =>
    (call.kind === 'run' ? rig.board.rigs : [rig]).some(
      ({ history, board }) =>
        history.since(call.atMs, 'disabled', 'paused', 'coilsOff') ||
        board.cuts.some(({ atMs }) => history.since(atMs, 'coilsOff')),
    ),
  TMCL_UNSUPPORTED: ({ world }, { kind }) =>
    (kind === 'download' || kind === 'release') && world.line.framing === 'ascii',
  TMCL_NOT_REFERENCED: ({ options, checks }) =>
    options.requireReference && checks.reference.isInDoubt,
  TMCL_INVALID_CONFIG: (rig, call) => hasOtherScale(rig) || foundTurning(rig, call),
  TMCL_OUT_OF_RANGE: (rig, call) => hasOtherScale(rig) || call.isOutOfRange?.(),

  TMCL_CANCELLED({ history }, call) {
    const isAwaitedMotion = call.explains && call.kind !== 'raw';
    return !isAwaitedMotion || call.owner.reason || history.since(call.atMs, 'download');
  },

  TMCL_REJECTED(rig, call) {
    const { board, history } = rig;
    if (byTheLine(rig, call) || foundTurning(rig, call) || history.since(call.atMs, 'download'))
      return true;
    return (
      call.needsRest &&
      (call.kind === 'download' ? board.rigs : [rig]).some((it) => wasTurning(it, call))
    );
  },

  TMCL_STALLED(rig, call) {
    const { history, shaft, checks } = rig;
    // A flag stays until it is read, but not past a motion that was done.
    const sinceMs = Math.min(call.atMs - LONGEST_TRANSIT_MS, checks.failures.provenAtMs);
    if (history.since(sinceMs, 'stall')) return true;
    // Without the flag, or with its reading lost, a stranger's sharp stop under an armed guard looks just the same.
    const isGuarded = rig.spec.guard || call.method === 'stall';
    const isBlind = !shaft.has(AP.extendedErrorFlags) || byTheLine(rig);
    return isGuarded && isBlind && (byOthers(rig, call) || history.since(sinceMs, 'stranger'));
  },

  TMCL_DEVIATION(rig) {
    const { options, board, shaft, gauge, checks } = rig;
    const { encoder = 'auto' } = options;
    if (encoder === 'off' || (encoder === 'auto' && board.quirks.includes('noMagnet')))
      return false;
    if (hasMisfitEncoder(rig)) return true;
    const slip = shaft.totalSlip - checks.failures.slipAtReference;
    return slip > 0 && slip > gauge.tolerance - ENCODER_ERROR - shaft.microstep;
  },

  TMCL_MOTION_TIMEOUT(rig, call) {
    const { history } = rig;
    if (byOthers(rig, call)) return true;
    // What waits behind a motion fails with it.
    const search = rig.motions.findLast(({ method }) => method === 'switch' || method === 'stall');
    if (!search || search.endedAtMs < call.atMs) return false;
    // The time limit of a search is the caller's, and suits a free shaft on the usual ramp.
    const isHindered = history.since(search.atMs, 'slip') || history.ever('rampWrite');
    return search.method === 'stall' || isHindered || hasOtherScale(rig) || byTheLine(rig);
  },

  TMCL_VERIFY(rig, call) {
    const { board, history } = rig;
    if (call.kind === 'run') return board.witness.downloads.some((it) => it.ending !== 'answered');
    if (call.kind === 'download') return byTheLine(rig);
    // A stranger who comes before the host has seen its own order held leaves no evidence.
    const isGarbled = history.since(call.atMs - LONGEST_TRANSIT_MS, 'garbled');
    // On a busy line that can take long, and then fails what waits behind that order.
    const aheadMs = rig.motions.findLast(({ ending }) => ending === 'started')?.ranAtMs;
    const isHeldUp = !rig.lineTime.isCalm(aheadMs) && history.since(aheadMs, 'stranger', 'program');
    return isGarbled || isHeldUp || board.quirks.includes('garbageRampMode') || byOthers(rig, call);
  },
};

/** Promises 1, 5, 6 and 8: a call fails with a TmclError, and never with a false alarm. */
export class Failures {
  /** When the last motion began that was done. */
  provenAtMs = 0;
  slipAtReference = 0;

  constructor(rig) {
    this.rig = rig;
  }

  onEnded(call) {
    if (call.error) return this.check(call, call.error);
    if (call.ending !== 'done' || !call.hasSurelyRun) return;
    this.provenAtMs = call.atMs;
    if (call.kind === 'reference') this.slipAtReference = call.totalSlip;
  }

  check(call, error) {
    const { rig } = this;
    const { code, message } = error;
    if (!(error instanceof TmclError)) return rig.broken(1, `a call ended with ${error.stack}`);
    if (call.kind === 'bad') {
      const isRefusal = code === 'TMCL_INVALID_INPUT' || code === 'TMCL_OUT_OF_RANGE';
      return isRefusal || rig.broken(6, `bad input gave "${message}"`);
    }
    if (CAUSES[code]?.(rig, call)) return;
    const isHealthy = !byTheLine(rig) && !rig.history.ever('slip', 'driverFault', 'noSupply');
    if (isHealthy)
      rig.broken(8, `a ${call.kind} on a healthy axis failed with ${code}: "${message}"`);
    else rig.broken(5, `a ${call.kind} failed with ${code}, which is not so: "${message}"`);
  }
}

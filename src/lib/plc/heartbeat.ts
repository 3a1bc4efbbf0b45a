/** A value, and how many times in a row it has risen to get there. */
interface Run {
  readonly value: number;
  readonly rises: number;
}

/** A PLC need only change its heartbeat. If it counts, that also tells a late image from a new one. */
export interface Heartbeat extends Run {
  /** The values behind it that have come since: late copies, or a count that has begun anew. */
  readonly rival?: Run;
}

export interface Beat {
  readonly heartbeat: Heartbeat;
  readonly isSignOfLife: boolean;
  readonly isLate: boolean;
}

/** A bit that toggles never gets this far. */
const RISES_OF_A_COUNT = 3;
/** A longer step back may be the end of the counter's range, such as 32767. */
const LONGEST_STEP_BACK = 1000;

/** @param isAfterBreak No bit is armed, so a count that may be new needs no proof. */
export function beat(last: Heartbeat | undefined, value: number, isAfterBreak: boolean): Beat {
  if (!last) return taken({ value, rises: 0 });
  const step = stepTo(value, last);
  if (step === 0)
    return { heartbeat: { value, rises: last.rises }, isSignOfLife: false, isLate: false };
  if (step > 0 || !isCount(last)) return taken(extend(last, value));
  if (!mayBeNewCount(value, last)) return { heartbeat: last, isSignOfLife: false, isLate: true };
  const rival = extend(last.rival, value);
  if (isAfterBreak || isCount(rival)) return taken(rival);
  return { heartbeat: { ...last, rival }, isSignOfLife: rival !== last.rival, isLate: true };
}

/** Images that are sent again rise as well, but begin near the newest, and a count begins near 0. */
function mayBeNewCount(value: number, last: Heartbeat): boolean {
  const stepBack = -stepTo(value, last);
  if (stepBack > Math.min(Math.abs(value), LONGEST_STEP_BACK)) return true;
  return last.rival !== undefined && stepTo(value, last.rival) > 0;
}

function taken(heartbeat: Run): Beat {
  return { heartbeat, isSignOfLife: true, isLate: false };
}

function isCount({ rises }: Run): boolean {
  return rises >= RISES_OF_A_COUNT;
}

function extend(run: Run | undefined, value: number): Run {
  if (run?.value === value) return run;
  return { value, rises: run && stepTo(value, run) > 0 ? run.rises + 1 : 0 };
}

/** The shorter way round 16 bits. In an object, a heartbeat may be any number. */
function stepTo(value: number, from: Run): number {
  const step = value - from.value;
  return step - Math.round(step / 0x10000) * 0x10000 || step;
}

import { hasCode, TmclError } from '../../errors';
import { SEARCH_MODES } from '../../models/tmcm-1140-parameters';
import { quote } from '../../numbers';
import { command } from '../../protocol/command';
import { Op, SearchType } from '../../protocol/instructions';
import { AP } from '../../protocol/parameter-numbers';
import type { AxisParts } from '../axis-parts';
import type { Drive } from '../drive';
import { motionTimeout } from '../faults';
import { outOfRange } from '../limits';
import type { Plan } from '../motion';
import { type Run, TakenOver } from '../run';
import { awaitSearchEnd } from './raw';
import { startRotation } from './rotate';
import { comeToRest, deviationChecksOff, writePosition } from './set-position';

export const REFERENCE_METHODS = ['switch', 'stall', 'set'] as const;
export const DIRECTIONS = ['negative', 'positive'] as const;

export interface ReferenceRequest {
  readonly method: (typeof REFERENCE_METHODS)[number];
  /** 1..8, +64, +128. Default: the module's. */
  readonly searchMode?: number;
  readonly searchVelocity?: number;
  readonly switchVelocity?: number;
  /** Towards the hard stop, in the axis's sense. */
  readonly direction: (typeof DIRECTIONS)[number];
  readonly stallThreshold?: number;
  /** The position that the reference point is given. */
  readonly offset: number;
  readonly timeoutMs: number;
}

/** The stall check is armed from this share of the speed on, so that the ramp does not trip it. */
const STALL_ARMED_FROM = 0.8;
/** For a module that does not tell its own. */
const FINEST_RESOLUTION = 8;
/** The search status for a while after a search was stopped. */
const JUST_STOPPED = 15;

export function stopOnStallVelocityFor(speed: number): number {
  return Math.max(1, Math.floor(speed * STALL_ARMED_FROM));
}

export function precheckReference({ limits, speeds }: AxisParts, request: ReferenceRequest): void {
  const { searchMode, stallThreshold: threshold = 0 } = request;
  requireOneOf('method', request.method, REFERENCE_METHODS);
  requireOneOf('direction', request.direction, DIRECTIONS);
  limits.precheck(request.offset, false);
  speeds.precheck({ velocity: request.searchVelocity });
  speeds.precheck({ velocity: request.switchVelocity });
  if (searchMode !== undefined && !SEARCH_MODES.includes(searchMode)) {
    throw outOfRange(
      `The searchMode must be one of ${SEARCH_MODES.join(', ')}, but is ${searchMode}.`,
    );
  }
  if (!Number.isInteger(threshold) || threshold < -64 || threshold > 63) {
    throw outOfRange(
      `The stallThreshold must be a whole number from -64 to 63, but is ${threshold}.`,
    );
  }
}

function requireOneOf(name: string, value: string, choices: readonly string[]): void {
  if (choices.includes(value)) return;
  const text = `The ${name} must be one of ${choices.join(', ')}, but is ${quote(value)}.`;
  throw new TmclError('TMCL_INVALID_INPUT', text);
}

export async function planReference(axis: AxisParts, request: ReferenceRequest): Promise<Plan> {
  const offset = axis.limits.counterValue(axis.scale.toMicrosteps(request.offset));
  const find = await { switch: planSwitchSearch, stall: planStallSearch, set: planStay }[
    request.method
  ](axis, request);
  return {
    async execute(run) {
      await writePosition(run, axis.limits.counterValue(offset + (await find(run))));
    },
  };
}

/** Brings the motor to rest, and gives its distance from the reference point. */
type Search = (run: Run) => Promise<number>;

function planStay(): Search {
  return (run) => comeToRest(run).then(() => 0);
}

/** The raw speed to search at: the one asked for, or the module's within the axis's limit. */
async function searchSpeed(
  axis: AxisParts,
  asked: number | undefined,
  name: 'referenceSearchVelocity' | 'referenceSwitchVelocity',
): Promise<number> {
  if (asked !== undefined) return axis.speeds.raw(asked);
  const { settings, where } = axis.motor.drive;
  const own = settings.normal(AP[name]) ?? (await settings.read(AP[name]));
  if (own > 0) return Math.min(own, axis.speeds.fastest);
  throw new TmclError(
    'TMCL_INVALID_CONFIG',
    `${where}: its ${name} is 0, so a search would never end. Give the search its own velocities.`,
  );
}

async function planSwitchSearch(axis: AxisParts, request: ReferenceRequest): Promise<Search> {
  const speed = await searchSpeed(axis, request.searchVelocity, 'referenceSearchVelocity');
  const overrides = new Map([
    [AP.referenceSearchVelocity, speed],
    [
      AP.referenceSwitchVelocity,
      await searchSpeed(axis, request.switchVelocity, 'referenceSwitchVelocity'),
    ],
    ...axis.speeds.ramp(undefined, speed, false),
  ]);
  if (request.searchMode !== undefined) overrides.set(AP.referenceSearchMode, request.searchMode);
  return async (run) => {
    const from = await comeToRest(run);
    run.motor.loseReference();
    await run.lend(new Map([...overrides, ...deviationChecksOff(run)]));
    await startSearch(run, from);
    const last = await awaitSearchEnd(run, run.nowMs + request.timeoutMs);
    if (!last.ended) throw await notFound(run, request, 'no reference switch');
    await requireFound(run, last.position);
    return comeToRest(run);
  };
}

/** A search that ends further from 0 than a full step was ended by a stall, or by someone else. */
async function requireFound(run: Run, position: number): Promise<void> {
  const resolution = run.motor.settings.current(AP.microstepResolution) ?? FINEST_RESOLUTION;
  if (Math.abs(position) <= 2 ** resolution) return;
  await run.until((_, inspect) => inspect.inferStall(position).then(() => true));
  throw new TakenOver('stopped');
}

/** A second start would begin the search anew, so after a lost reply the module is asked what it did. */
async function startSearch(run: Run, from: number): Promise<void> {
  const { module, number, brake } = run.motor;
  brake.noteSearch(true);
  for (let triesLeft = module.arbiter.retries; ; triesLeft--) {
    try {
      await run.start(command(Op.RFS, SearchType.start, number), { kind: 'search' });
      return;
    } catch (error) {
      if (!hasCode(error, 'TMCL_OUTCOME_UNKNOWN')) throw error;
      const status = await module.read(command(Op.RFS, SearchType.status, number));
      const running = status !== 0 && status !== JUST_STOPPED;
      const position = await run.motor.readPosition();
      if (running || position !== from) {
        run.started({ kind: 'search' });
        return;
      }
      // From 0, a search that is already over looks just like one that never began.
      if (from === 0 || triesLeft <= 0) throw error;
    }
  }
}

async function planStallSearch(axis: AxisParts, request: ReferenceRequest): Promise<Search> {
  const { module, where } = axis.motor.drive;
  if (!module.has('stopOnStallVelocity')) {
    throw new TmclError(
      'TMCL_UNSUPPORTED',
      `${where}: stallGuard2 is not known for this ${module.model.name}.`,
    );
  }
  const speed = await searchSpeed(axis, request.searchVelocity, 'referenceSearchVelocity');
  const velocity = speed * axis.scale.sign * (request.direction === 'positive' ? 1 : -1);
  const overrides = new Map(axis.speeds.ramp(undefined, speed, false));
  if (request.stallThreshold !== undefined)
    overrides.set(AP.stallGuardThreshold, request.stallThreshold);
  if (module.has('stallGuardFilter')) overrides.set(AP.stallGuardFilter, 0);
  overrides.set(AP.stopOnStallVelocity, stopOnStallVelocityFor(speed));
  return async (run) => {
    await comeToRest(run);
    run.motor.loseReference();
    await run.lend(new Map([...deviationChecksOff(run), ...overrides]));
    if (!(await runIntoStop(run, velocity, request.timeoutMs)))
      throw await notFound(run, request, 'no stall');
    await comeToRest(run);
    return 0;
  };
}

/** The stall that is sought is no fault, and no event. */
async function runIntoStop(run: Run, velocity: number, timeoutMs: number): Promise<boolean> {
  const found = { stall: false };
  await startRotation(run, velocity);
  const deadlineMs = run.nowMs + timeoutMs;
  run.motor.onWantedStall = (reason) => (found.stall ||= reason === 'stall') && reason === 'stall';
  try {
    await run.until(
      ({ atMs }) => found.stall || atMs >= deadlineMs || undefined,
      () => deadlineMs,
    );
  } catch (error) {
    if (hasCode(error, 'TMCL_LIMIT_SWITCH')) throw switchBeforeStop(run.motor.where, velocity);
    if (!(error instanceof TakenOver && found.stall)) throw error;
  } finally {
    run.motor.onWantedStall = undefined;
  }
  return found.stall;
}

/** The switch may be there to prevent just that impact, so only its user may turn it off. */
function switchBeforeStop(where: string, velocity: number): TmclError {
  const side = velocity > 0 ? 'right' : 'left';
  return new TmclError(
    'TMCL_LIMIT_SWITCH',
    `${where}: the ${side} limit switch stopped the motor before the end stop. Search for the switch instead, or set ${side}SwitchDisable to 1 if the axis may run past it.`,
    { cause: { side } },
  );
}

/** The stop comes first: it must not wait for the switches to be read. */
async function notFound(
  run: Run,
  { timeoutMs }: ReferenceRequest,
  what: string,
): Promise<TmclError> {
  const { motor } = run;
  await motor.brake.apply().standstill;
  const switches = await readSwitches(motor);
  const states = Object.entries(switches).map(
    ([name, on]) => `${name} ${on ? 'active' : 'inactive'}`,
  );
  return motionTimeout(
    motor.where,
    `the search found ${what} within ${timeoutMs / 1000} s, and the motor has been stopped. Switches: ${states.join(', ') || 'unknown'}. Check the wiring, the search mode or threshold, and the timeout.`,
    switches,
  );
}

async function readSwitches({ module, settings }: Drive): Promise<Record<string, boolean>> {
  const states: Record<string, boolean> = {};
  for (const name of ['leftSwitch', 'rightSwitch', 'homeSwitch'] as const) {
    const value = module.has(name) ? await settings.readIfPresent(AP[name]) : undefined;
    if (value !== undefined) states[name] = value !== 0;
  }
  return states;
}

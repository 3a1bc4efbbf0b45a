import { hasCode, TmclError } from '../errors';
import { motionTimeout, stallFault } from '../motor/faults';
import { type Aim, aimAt, comeToRest, follow, type Leg, start, unlessStalled } from '../motor/leg';
import { type Motion, TakenOver } from '../motor/motion';
import type { Motor } from '../motor/motor';
import { command } from '../protocol/command';
import { Op, SearchType } from '../protocol/instructions';
import { AP } from '../protocol/parameter-numbers';
import type { AxisParts } from './axis-parts';
import { SWITCHES } from './digital-input';

export interface SearchRequest {
  /** 1..8, +64, +128. Default: the module's. */
  readonly searchMode?: number;
  readonly searchVelocity?: number;
  readonly switchVelocity?: number;
  /** Towards the end stop, in the axis's sense. */
  readonly direction: 'negative' | 'positive';
  readonly stallThreshold?: number;
  readonly timeoutMs: number;
}

/** From rest to rest. Gives the counter there, and its distance from the reference point. */
export type Search = (
  motion: Motion,
  from: number,
) => Promise<{ position: number; distance: number }>;

/** The stall check is armed from this share of the speed on, so that the ramp does not trip it. */
const STALL_ARMED_FROM = 0.8;
/** The search status for a while after a search was stopped. */
const JUST_STOPPED = 15;
/** Added to a search mode. */
const Variant = { exchangesSides: 64, invertsHome: 128 } as const;
const LAST_LIMIT_SWITCH_MODE = 4;

export function stopOnStallVelocityFor(speed: number): number {
  return Math.max(1, Math.floor(speed * STALL_ARMED_FROM));
}

export async function planSwitchSearch(axis: AxisParts, request: SearchRequest): Promise<Search> {
  const { motor, speeds } = axis;
  const { registers, counter, number } = motor;
  if ((await registers.readIfPresent(AP.referenceSearchVelocity)) === undefined) {
    const text = `${motor.where} has no reference search in its firmware. Use the method stall or set.`;
    throw new TmclError('TMCL_UNSUPPORTED', text);
  }
  const speed = await searchSpeed(axis, request.searchVelocity, 'referenceSearchVelocity');
  const settings = new Map([
    [AP.referenceSearchVelocity, speed],
    [
      AP.referenceSwitchVelocity,
      await searchSpeed(axis, request.switchVelocity, 'referenceSwitchVelocity'),
    ],
    ...speeds.ramp(speed),
  ]);
  if (request.searchMode !== undefined) settings.set(AP.referenceSearchMode, request.searchMode);
  return async (motion, from) => {
    const ramp = new Map([...settings, ...counter.deviationChecksOff()]);
    const aim: Aim = {
      command: command(Op.RFS, SearchType.start, number),
      order: { kind: 'search' },
      ramp,
    };
    await startSearch(motor, motion, aim, from);
    const deadlineMs = motor.module.clock.nowMs() + request.timeoutMs;
    let hasLeftZero = from !== 0;
    const isOver = await follow(
      motor,
      motion,
      ({ verdict, atMs, position }) => {
        hasLeftZero ||= position !== 0;
        return verdict === 'rests' || (atMs >= deadlineMs ? false : undefined);
      },
      () => deadlineMs,
    );
    if (!isOver) throw await notFound(motor, motion, request, 'no reference switch');
    motor.memory.searchMayRun = false;
    const mayHaveStalled =
      !motor.flags.areConclusive && !!(await registers.readIfPresent(AP.stopOnStallVelocity));
    const position = await comeToRest(motor, motion);
    // A search that is over has zeroed the counter. So has a stall near 0, for all the status tells.
    const isNearZero = Math.abs(position) <= axis.positions.fullStep;
    if (
      isNearZero &&
      (!mayHaveStalled || (position === 0 && hasLeftZero) || (await isAtSwitch(motor)))
    )
      return { position, distance: position };
    if (!mayHaveStalled) throw new TakenOver('stopped');
    motor.flags.infer('stall');
    throw stallFault(motor.where, 'stall');
  };
}

export async function planStallSearch(axis: AxisParts, request: SearchRequest): Promise<Search> {
  const { motor, scale, speeds } = axis;
  const { module, where } = motor;
  if (!module.has('stopOnStallVelocity'))
    throw new TmclError(
      'TMCL_UNSUPPORTED',
      `${where}: stallGuard2 is not known for this ${module.model.name}.`,
    );
  const speed = await searchSpeed(axis, request.searchVelocity, 'referenceSearchVelocity');
  const velocity = speed * scale.sign * (request.direction === 'positive' ? 1 : -1);
  const settings = new Map(speeds.ramp(speed));
  if (request.stallThreshold !== undefined)
    settings.set(AP.stallGuardThreshold, request.stallThreshold);
  if (module.has('stallGuardFilter')) settings.set(AP.stallGuardFilter, 0);
  settings.set(AP.stopOnStallVelocity, stopOnStallVelocityFor(speed));
  return async (motion) => {
    const ramp = new Map([...motor.counter.deviationChecksOff(), ...settings]);
    await start(motor, motion, fromRest(aimAt(motor, { kind: 'velocity', velocity }, ramp)));
    const deadlineMs = module.clock.nowMs() + request.timeoutMs;
    const isLate = await unlessStalled(motion, () =>
      follow(
        motor,
        motion,
        ({ atMs }) => atMs >= deadlineMs || undefined,
        () => deadlineMs,
      ),
    ).catch((error: unknown) => {
      throw hasCode(error, 'TMCL_LIMIT_SWITCH') ? switchBeforeStop(where, velocity) : error;
    });
    if (isLate) throw await notFound(motor, motion, request, 'no stall');
    return { position: await comeToRest(motor, motion), distance: 0 };
  };
}

function fromRest(aim: Aim): Leg {
  return { aim: (isTurning) => (isTurning ? undefined : aim) };
}

/** The raw speed to search at: the one asked for, or the module's within the axis's limit. */
async function searchSpeed(
  { speeds, motor }: AxisParts,
  asked: number | undefined,
  name: 'referenceSearchVelocity' | 'referenceSwitchVelocity',
): Promise<number> {
  if (asked !== undefined) return speeds.raw(asked);
  const own = motor.registers.base(AP[name]) ?? (await motor.registers.readIfPresent(AP[name]));
  if (own) return Math.min(own, speeds.fastest);
  const problem =
    own === 0 ? `its ${name} is 0, so a search would never end` : `its firmware has no ${name}`;
  throw new TmclError(
    'TMCL_INVALID_CONFIG',
    `${motor.where}: ${problem}. Give the search its own velocities.`,
  );
}

/** A second start would begin the search anew, so after a lost reply the module is asked what it did. */
async function startSearch(motor: Motor, motion: Motion, aim: Aim, from: number): Promise<void> {
  const { module, number, memory } = motor;
  const leg = { ...fromRest(aim), permit: () => void (memory.searchMayRun = true) };
  for (let triesLeft = module.arbiter.retries; ; triesLeft--) {
    try {
      await start(motor, motion, leg);
      return;
    } catch (error) {
      if (!hasCode(error, 'TMCL_OUTCOME_UNKNOWN')) throw error;
      const status = await module.read(command(Op.RFS, SearchType.status, number));
      const hasBegun =
        (status !== 0 && status !== JUST_STOPPED) || (await motor.readPosition()) !== from;
      motion.life.throwIfEnded();
      if (hasBegun) break;
      // From 0, a search that is already over looks just like one that never began.
      if (from === 0 || triesLeft <= 0) throw error;
    }
  }
  motor.observer.expect(aim.order);
}

async function isAtSwitch({ registers }: Motor): Promise<boolean> {
  const setting = await registers.read(AP.referenceSearchMode);
  const isLimit = setting % Variant.exchangesSides <= LAST_LIMIT_SWITCH_MODE;
  const side = setting & Variant.exchangesSides ? AP.rightSwitch : AP.leftSwitch;
  const isActive = !!(await registers.readIfPresent(isLimit ? side : AP.homeSwitch));
  return isActive !== !!(setting & Variant.invertsHome);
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
  motor: Motor,
  motion: Motion,
  { timeoutMs }: SearchRequest,
  what: string,
): Promise<TmclError> {
  const { module, registers, where } = motor;
  await comeToRest(motor, motion);
  const switches: Record<string, boolean> = {};
  for (const name of SWITCHES) {
    const value = module.has(name) ? await registers.readIfPresent(AP[name]) : undefined;
    if (value !== undefined) switches[name] = value !== 0;
  }
  const states = Object.entries(switches).map(
    ([name, on]) => `${name} ${on ? 'active' : 'inactive'}`,
  );
  return motionTimeout(
    where,
    `the search found ${what} within ${timeoutMs / 1000} s, and the motor has been stopped. Switches: ${states.join(', ') || 'unknown'}. Check the wiring, the search mode or threshold, and the timeout.`,
    switches,
  );
}

import { wasLost } from '../arbiter/failures';
import type { Lifetime } from '../async/lifetime';
import { type Command, command, type Reply } from '../protocol/command';
import { MoveType, Op } from '../protocol/instructions';
import { AP } from '../protocol/parameter-numbers';
import { effectOf } from '../protocol/traits';
import { faultOf, rescaledFault, stillMoving } from './faults';
import type { Course, Order } from './judge';
import { type Motion, RESTEERED, TakenOver } from './motion';
import type { Motor } from './motor';
import type { Condition } from './observer';
import { DIVISOR_PARAMETERS, type Overlay } from './registers';
import { couldPassLimit, type SoftLimit } from './room';
import { StartChecks } from './start-checks';

export interface Aim {
  readonly command: Command;
  readonly order: Order;
  readonly ramp: Overlay;
}

/** One command of a motion, with the registers that go with it. */
export interface Leg {
  /** Asked right before each start. Undefined if it can only begin from rest. */
  aim(isTurning: boolean): Aim | undefined;
  /** May refuse in the light of what the last checks have found. */
  permit?(): void;
  readonly softLimit?: SoftLimit;
}

/** Every move is sent as an absolute target, which is safe to send again. */
export function aimAt({ number }: Motor, order: Course, ramp: Overlay): Aim {
  if (order.kind === 'position')
    return { order, ramp, command: command(Op.MVP, MoveType.absolute, number, order.target) };
  const { velocity } = order;
  return {
    order,
    ramp,
    command: command(velocity < 0 ? Op.ROL : Op.ROR, 0, number, Math.abs(velocity)),
  };
}

interface Journey<T> {
  onStart?(): void;
  readonly until: Condition<T>;
  /** Asked before the leg is aimed anew, when `until` has not been. A result ends the leg. */
  meanwhile?(): Promise<T | undefined>;
  readonly deadlineMs?: () => number;
}

/** Runs a leg until the condition gives a result. After a pause or an override it is aimed anew. */
export async function travel<T>(
  motor: Motor,
  motion: Motion,
  leg: Leg,
  course: Journey<T>,
): Promise<T> {
  for (let isFirst = true; ; isFirst = false) {
    const { steering } = motion;
    try {
      const result = isFirst ? undefined : await course.meanwhile?.();
      if (result !== undefined) return result;
      steering.throwIfEnded();
      await start(motor, motion, leg);
      steering.throwIfEnded();
      course.onStart?.();
      return await follow(motor, motion, course.until, course.deadlineMs);
    } catch (error) {
      if (steering.reason !== RESTEERED || motion.hasEnded) throw error;
    }
  }
}

/** Sets the motor going, and gives the value of the command's reply. */
export async function start(motor: Motor, motion: Motion, leg: Leg): Promise<number> {
  const { steering } = motion;
  for (let hasRested = false; ; hasRested = true) {
    if (!motor.isFree) await sitOut(motor, motion, steering);
    const value = await motion.inTurn(steering, () => tryToStart(motor, motion, leg, steering));
    if (value !== undefined) return value;
    if (hasRested) throw stillMoving(motor.where, 'this motion');
    await comeToRest(motor, motion);
    steering.throwIfEnded();
  }
}

/** Waits for the end of a pause, whose time does not count against the motion. */
export async function sitOut(motor: Motor, motion: Motion, owner: Lifetime): Promise<void> {
  const sinceMs = motor.module.clock.nowMs();
  motion.giveTurnBack();
  await motor.untilFree(owner).finally(() => {
    motion.pausedMs += motor.module.clock.nowMs() - sinceMs;
  });
}

/** Waits on the order in force. A fault or a takeover ends the wait too. */
export async function follow<T>(
  motor: Motor,
  motion: Motion,
  condition: Condition<T>,
  deadlineMs?: () => number,
): Promise<T> {
  const { steering } = motion;
  const end = await motor.observer.until<{ result: T } | Error>(
    async (sighting, look) => {
      const { verdict } = sighting;
      if (verdict === 'replaced') return new TakenOver(verdict);
      if (verdict === 'stopped' || verdict === 'stall' || verdict === 'deviation')
        return new TakenOver('stopped');
      const result = await condition(sighting, look);
      if (result !== undefined) return { result };
      return typeof verdict === 'object' ? faultOf(motor.where, verdict) : undefined;
    },
    { owner: steering, deadlineMs, isPatient: () => !motion.isAwaited },
  );
  if (end instanceof Error) throw end;
  return end.result;
}

/** Brakes on the ramp in force, and gives the position. The motion keeps the motor. */
export async function comeToRest(motor: Motor, motion: Motion): Promise<number> {
  const { life } = motion;
  life.throwIfEnded();
  const { standstill } = motor.brake.halt ?? motor.brake.apply();
  motion.giveTurnBack();
  const position = await life.outlives(standstill);
  life.throwIfEnded();
  return position;
}

/** Undefined if the module stops on a stall meanwhile, which here is an answer and no fault. */
export async function unlessStalled<T>(
  motion: Motion,
  work: () => Promise<T>,
): Promise<T | undefined> {
  const { steering } = motion;
  motion.onStall = () => motion.resteer();
  try {
    const result = await work();
    return motion.steering === steering ? result : undefined;
  } catch (error) {
    if (motion.steering === steering || motion.hasEnded) throw error;
    return undefined;
  } finally {
    motion.onStall = undefined;
  }
}

/** Undefined if the motor has to come to rest first. */
async function tryToStart(
  motor: Motor,
  motion: Motion,
  leg: Leg,
  owner: Lifetime,
): Promise<number | undefined> {
  const { module, registers, observer } = motor;
  const checks = new StartChecks(motor, owner, () => leg.permit?.());
  owner.throwIfEnded();
  if (motion.outage) throw motion.outage;
  motor.take(motion);
  await checks.ruleOutRestart();
  await motor.upkeep.load();
  const isRescaled = motion.resolution !== registers.held(AP.microstepResolution);
  if (isRescaled && motion.spec.style !== 'verbatim') throw rescaledFault(motor.where);
  const fault = await motor.health.read('failed');
  if (fault) throw fault;

  const isTurning = await findIfTurning(motor, leg);
  const aim = leg.aim(isTurning);
  if (!aim || (isTurning && (await couldPassLimit(motor, aim.ramp, leg.softLimit)))) {
    await checks.beforeCommand();
    return undefined;
  }
  // Nothing is raised under the old order, which could make the motor lurch the wrong way.
  const isHarmless = ([parameter, value]: [number, number]): boolean =>
    value < (registers.held(parameter) ?? 0) ||
    (parameter === AP.maxVelocity && observer.order?.kind === 'velocity');
  if (isTurning) await registers.lend(new Map([...aim.ramp].filter(isHarmless)), owner);
  else await registers.hold(aim.ramp, owner);

  const mayResend = effectOf(aim.command) !== 'once';
  // The resend is ours and not the bus's: the silence may have been a restart.
  for (let triesLeft = module.arbiter.retries; ; triesLeft--) {
    await checks.beforeCommand();
    if (!motion.hasSent && motion.spec.gate) {
      motion.giveTurnBack();
      await owner.outlives(motion.spec.gate());
      owner.throwIfEnded();
    }
    const isFromRest = motor.activity === 'resting' && !module.programMayRun;
    const { isChained } = checks;
    motion.hasSent = true;
    observer.expectChange();
    motor.advance({ is: 'commanded' });
    let reply: Reply;
    try {
      reply = await module.request(aim.command, { owner, retries: mayResend ? 0 : undefined });
    } catch (error) {
      if (mayResend && wasLost(error) && triesLeft > 0) continue;
      throw error;
    }
    motion.hasStarted = true;
    const sentAtMs = module.clock.nowMs() - module.exchangeMs;
    if (isTurning) await registers.lend(aim.ramp, owner);
    owner.throwIfEnded();
    observer.expect(aim.order, isFromRest ? { sentAtMs, isChained } : undefined);
    return reply.value;
  }
}

/** Rest is taken on trust only from our own last sample, and never for a change of divisors. */
async function findIfTurning(motor: Motor, leg: Leg): Promise<boolean> {
  const { activity, registers, module } = motor;
  if (activity === 'running' || activity === 'braking') return true;
  const ramp = leg.aim(false)?.ramp;
  const rescales = DIVISOR_PARAMETERS.some(
    (it) => (ramp?.get(it) ?? registers.base(it)) !== registers.held(it),
  );
  if (activity === 'resting' && !module.programMayRun && !rescales) return false;
  return (await motor.sample()).velocity !== 0;
}

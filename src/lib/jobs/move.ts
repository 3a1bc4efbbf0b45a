import { TmclError } from '../errors';
import { motionTimeout } from '../motor/faults';
import { aimAt, comeToRest, type Leg, sitOut, travel } from '../motor/leg';
import type { Look } from '../motor/look';
import type { Motion, Plan } from '../motor/motion';
import type { Sighting } from '../motor/observer';
import type { Command } from '../protocol/command';
import { AP } from '../protocol/parameter-numbers';
import type { RampRequest } from '../units/speeds';
import { type AxisParts, requireReference } from './axis-parts';
import type { DigitalInput } from './digital-input';
import { counterFor, findOvershoot, findTarget, type TargetRequest } from './target';

export interface MoveRequest extends TargetRequest {
  readonly wait: boolean;
  readonly timeoutMs?: number;
  /** The move is done where this input has this level. */
  readonly until?: { readonly input: DigitalInput; readonly level: boolean };
  /** Told the velocity that is really set, whenever a command of the move has gone out. */
  readonly onStart?: (velocity: number) => void;
}

/** A move is one leg, or two against backlash, and again for each miss that it makes up. */
export async function planMove(
  axis: AxisParts,
  request: MoveRequest,
  heading: number | undefined,
): Promise<Plan> {
  const { motor, speeds } = axis;
  requireReference(axis);
  speeds.fromRest(request, { hasTarget: true, share: motor.interlock.speedShare });
  const exactTarget = await findTarget(axis, request, heading);
  const legs = await planLegs(axis, request, exactTarget);
  const isThere = await isTriggered(axis, request);
  return {
    // One that may end anywhere is nothing to add to.
    exactTarget: request.until ? undefined : exactTarget,
    execute: (motion) => new Move(axis, request, motion, exactTarget).run(isThere ? [] : legs),
  };
}

/** The same leg serves a rotation towards a soft limit, and the strokes of a tuning. */
export function legTo(axis: AxisParts, target: number, request: RampRequest): Leg {
  const { motor, speeds, limits } = axis;
  return {
    softLimit: limits.end,
    permit: () => requireReference(axis),
    aim(isTurning) {
      const pace = speeds.pace(request, {
        hasTarget: true,
        isTurning,
        share: motor.interlock.speedShare,
      });
      return pace && aimAt(motor, { kind: 'position', target }, pace.overlay);
    },
  };
}

/** The targets to go to, as values of the step counter. */
async function planLegs(
  axis: AxisParts,
  request: MoveRequest,
  exactTarget: number,
): Promise<number[]> {
  const { ticket, until } = request;
  const target = await counterFor(axis, exactTarget, ticket);
  const overshoot = until ? undefined : await findOvershoot(axis, exactTarget, request);
  if (overshoot === undefined) return [target];
  if ([overshoot, exactTarget].every((it) => axis.limits.isWithin(it)))
    return [await counterFor(axis, overshoot, ticket), target];
  const [end, turn] = [exactTarget, overshoot].map((it) => axis.limits.describe(it));
  const text = `To take up its backlash, the axis would have to reach ${end ?? ''} by way of ${turn ?? ''}, which is beyond its soft limits.`;
  throw new TmclError('TMCL_OUT_OF_RANGE', text);
}

async function isTriggered(
  { motor }: AxisParts,
  { until }: MoveRequest,
  look?: Look,
): Promise<boolean> {
  const read = (it: Command): Promise<number> => look?.round.readAnew(it) ?? motor.module.read(it);
  return !!until && (await until.input.read(motor, read)) === until.level;
}

class Move {
  private startMs: number | undefined;

  constructor(
    private readonly axis: AxisParts,
    private readonly request: MoveRequest,
    private readonly motion: Motion,
    private readonly exactTarget: number,
  ) {
    motion.corrections = request.until ? 0 : axis.config.corrections;
  }

  /** Without legs, the input has its level already. */
  async run(planned: number[]): Promise<void> {
    const { axis, request, motion } = this;
    const { motor } = axis;
    const legs = [...planned];
    const final = legs.at(-1);
    if (final === undefined) {
      await motor.module.checkRestart();
      return this.stopAtTrigger(await motor.readPosition());
    }
    for (let target = legs.shift(); target !== undefined; target = legs.shift()) {
      const end = await this.goTo(target, final);
      if (typeof end === 'number') return this.stopAtTrigger(end);
      if (!end.miss) continue;
      await motor.counter.shift(end.position, end.miss.microsteps);
      motion.life.throwIfEnded();
      legs.splice(0, Infinity, ...(await planLegs(axis, request, this.exactTarget)));
    }
    if (request.until) throw notTriggered(axis, request.until, final);
    this.arrive(final);
  }

  /** The sighting at the target, or the position at which the input was seen. */
  private async goTo(target: number, final: number): Promise<Sighting | number> {
    const { axis, request, motion } = this;
    const { motor, scale } = axis;
    const { until, timeoutMs } = request;
    const deadlineMs = (): number =>
      (this.startMs ?? 0) + motion.pausedMs + (timeoutMs ?? Infinity);
    let triggeredAt: number | undefined;
    const end = await travel(motor, motion, legTo(axis, target, request), {
      deadlineMs,
      onStart: () => {
        this.startMs ??= motor.module.clock.nowMs() - motion.pausedMs;
        motor.memory.carry = { exact: this.exactTarget, counter: final };
        if (scale.knowsSpeeds)
          request.onStart?.(Math.abs(scale.toVelocity(motor.registers.held(AP.maxVelocity) ?? 0)));
        if (!request.wait) motion.report({ outcome: 'started', value: axis.positionAt(final) });
      },
      meanwhile: until && (async () => triggeredAt ?? this.triggerInPause()),
      async until(sighting, look) {
        const { verdict, isLate, atMs, position } = sighting;
        if (until) triggeredAt ??= (await isTriggered(axis, request, look)) ? position : undefined;
        // A stop would wipe the traces of a stall that is not yet ruled out.
        if (triggeredAt !== undefined && verdict !== 'halted') return triggeredAt;
        const isOver = timeoutMs === undefined ? isLate : atMs >= deadlineMs();
        return verdict === 'arrived' || isOver ? sighting : undefined;
      },
    });
    if (typeof end === 'number' || end.verdict === 'arrived') return end;
    const seconds = ((end.atMs - (this.startMs ?? 0) - motion.pausedMs) / 1000).toFixed(1);
    const [reached, wanted] = [end.position, final].map((it) => describe(axis, it));
    throw motionTimeout(
      motor.where,
      `after ${seconds} s the motor was at ${reached ?? ''}, not at ${wanted ?? ''}, and has been stopped. Check the move's timeout and the motor's supply.`,
    );
  }

  /** The input counts while the motor brakes for a pause, and when it is to go on. Gives where. */
  private async triggerInPause(): Promise<number | undefined> {
    const { axis, request, motion } = this;
    const { motor } = axis;
    if (motor.isFree && motor.activity === 'running') return undefined;
    const whileBraking =
      motor.activity === 'braking' &&
      motor.observer.until(
        async ({ position }, look) => {
          if (await isTriggered(axis, request, look)) return position;
          return motor.activity === 'braking' ? undefined : false;
        },
        { owner: motion.life },
      );
    const [seenAt] = await Promise.all([whileBraking, sitOut(motor, motion, motion.life)]);
    if (seenAt !== false) return seenAt;
    return (await isTriggered(axis, request)) ? motor.readPosition() : undefined;
  }

  private async stopAtTrigger(seenAt: number): Promise<void> {
    const { axis, motion } = this;
    const { motor } = axis;
    // Another host may have set it going since it was last seen.
    const sample = motor.activity === 'resting' ? await motor.sample() : undefined;
    const rest = sample?.velocity === 0 ? sample.position : await comeToRest(motor, motion);
    this.arrive(rest, axis.positionAt(seenAt));
  }

  /** Once for each move, however many legs it had. */
  private arrive(position: number, triggeredAt?: number): void {
    const { axis, motion } = this;
    motion.life.throwIfEnded();
    const trigger = triggeredAt === undefined ? {} : { triggeredAt };
    motion.end({ outcome: 'done', value: axis.positionAt(position), ...trigger });
    axis.motor.arrived.emit(position);
  }
}

function describe(axis: AxisParts, counter: number): string {
  return axis.limits.describe(axis.scale.toMicrosteps(axis.positionAt(counter)));
}

function notTriggered(
  axis: AxisParts,
  { input, level }: NonNullable<MoveRequest['until']>,
  target: number,
): TmclError {
  const text = `${axis.motor.where} has reached ${describe(axis, target)}, and ${input.name} has not become ${String(level)}. Check the sensor, or let the move go further.`;
  return new TmclError('TMCL_NOT_TRIGGERED', text);
}

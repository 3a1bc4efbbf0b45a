import { ignore } from '../async/single-flight';
import type { AxisParts } from '../jobs/axis-parts';
import type { Halt } from '../motor/brake';
import { Ramp } from '../motor/kinematics';
import type { Motor } from '../motor/motor';
import type { Motors } from '../motor/motors';
import { AP } from '../protocol/parameter-numbers';

type Stoppable = AxisParts & { readonly motors: Motors };

export interface StopOptions {
  /** For standstill (true). */
  readonly wait?: boolean;
  /** Also stop the stored program, and every motor that it may have set going (false). */
  readonly stopProgram?: boolean;
  /**
   * In the unit of the first axis, and for all that have that unit (the ramp in force). It may
   * still be on its way, or turn out to be bad: the stop does not wait for it.
   */
  readonly deceleration?: number | Promise<number | undefined>;
}

/** A silent module keeps the line for a whole time-out, so motors that are at work go first. */
export function byUrgency<T extends Stoppable>(axes: readonly T[]): T[] {
  const urgency = ({ motor }: T): number =>
    Number(motor.hasWork) + Number(motor.state !== 'offline');
  return axes.toSorted((a, b) => urgency(b) - urgency(a));
}

/**
 * Stops `axis` and the `others`, and resolves with the position of `axis`. All stops are queued
 * before this returns, so one that fails holds up none of the rest.
 */
export async function stopAxes(
  axis: Stoppable,
  others: Iterable<Stoppable>,
  options: StopOptions = {},
): Promise<number> {
  const { wait = true, stopProgram = false } = options;
  const axes = byUrgency([axis, ...others]);
  const modules = new Set(axes.map(({ motors }) => motors));
  // The program first, or it could start a motor again behind the stop.
  const work: Promise<unknown>[] = stopProgram
    ? [...modules].map(({ module }) => module.stopProgram())
    : [];
  const halts = new Map<Motor, Halt>();
  const stop = (motor: Motor): Halt => {
    const halt = halts.get(motor) ?? motor.stop();
    halts.set(motor, halt);
    return halt;
  };
  for (const { motor } of axes) stop(motor);
  const position = positionAfter(axis, stop(axis.motor), wait);
  for (const motors of modules) {
    if (stopProgram)
      for (let number = 0; number < (motors.module.model.motors ?? 1); number++) motors.of(number);
    // One that a raw command has started has no axis to stop it.
    for (const motor of motors.all)
      if (stopProgram || (motor.axes === 0 && motor.hasWork)) stop(motor);
  }
  for (const { standstill, delivered } of halts.values()) work.push(wait ? standstill : delivered);
  if (options.deceleration !== undefined) work.push(decelerate(axis, axes, options.deceleration));
  await Promise.allSettled([position, ...work]);
  await position;
  await Promise.all(work);
  return position;
}

async function positionAfter(
  axis: Stoppable,
  { delivered, standstill }: Halt,
  wait: boolean,
): Promise<number> {
  const { motor } = axis;
  await delivered;
  const counter = await (wait ? standstill : motor.readPosition());
  if (motor.registers.isFresh && axis.scale.knowsPositions) return axis.positionAt(counter);
  await motor.module.ready();
  await motor.registers.refresh();
  // The set-up may have rescaled the counter meanwhile.
  return axis.positionAt(await motor.readPosition());
}

async function decelerate(
  first: Stoppable,
  axes: Stoppable[],
  given: NonNullable<StopOptions['deceleration']>,
): Promise<void> {
  const unit = first.scale.accelerationUnit;
  const alike = axes.filter(({ scale }) => scale.accelerationUnit === unit);
  const standstills = alike.map(({ motor }) => motor.brake.halt?.standstill);
  const asked = typeof given === 'number' ? given : await given;
  const deceleration = first.speeds.positive(asked, 'deceleration', unit);
  if (deceleration === undefined) return;
  await Promise.all(alike.map((axis, index) => brakeAt(axis, deceleration, standstills[index])));
}

/** As hard as the divisors in force allow, and no gentler than the soft limits do. */
async function brakeAt(
  { motor, speeds, limits, scale }: Stoppable,
  deceleration: number,
  standstill: unknown,
): Promise<void> {
  const { registers, brake } = motor;
  if (!scale.knowsPositions || !scale.knowsSpeeds) return;
  let rate = speeds.accelerations.nearestRaw(deceleration);
  const needsRoom = rate < (registers.held(AP.maxAcceleration) ?? 0) && limits.areSet;
  const sample = needsRoom ? await motor.sample() : undefined;
  // Only now, since a parameter node may have written it meanwhile.
  const held = registers.held(AP.maxAcceleration);
  if (held === undefined) return;
  if (sample) {
    const { position, velocity } = sample;
    const room = ((limits.end(velocity) ?? velocity * Infinity) - position) * Math.sign(velocity);
    // The motor brakes harder meanwhile, so however late the write comes, it needs no more than this.
    const needed = Ramp.of(registers)?.stoppingDistance(Math.abs(velocity) + 1, 0) ?? Infinity;
    rate = room > needed ? Math.max(rate, Math.ceil((held * needed) / room)) : held;
  }
  // A later motion must keep its own ramp.
  if (rate === held || brake.halt?.standstill !== standstill) return;
  await registers.lendUrgently(AP.maxAcceleration, rate).catch(ignore); // The stop itself tells of an outage.
}

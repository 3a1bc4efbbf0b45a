import type { Order } from '../motor/judge';
import { follow, type Leg, start } from '../motor/leg';
import type { Motion, MotionSpec, Plan } from '../motor/motion';
import { doubt } from '../motor/faults';
import type { Motor } from '../motor/motor';
import type { Overlay } from '../motor/registers';
import type { SoftLimit } from '../motor/room';
import type { Command } from '../protocol/command';
import { Op } from '../protocol/instructions';
import { AP } from '../protocol/parameter-numbers';

/** Whatever may leave the motor turning without end counts as a rotation, so that it gives way. */
export function stateOfRaw({ opcode, type }: Command, { state }: Motor): MotionSpec['state'] {
  if (opcode === Op.RFS) return 'referencing';
  if (opcode === Op.MVP || opcode === Op.MVPA) return 'moving';
  const setsTarget = opcode === Op.SAP && type === AP.targetPosition;
  return setsTarget && state !== 'rotating' ? 'moving' : 'rotating';
}

/**
 * Sent as written, with the module's own ramp. It is followed so that it can be stopped with its
 * owner or by a fault.
 * @param softLimit The command may pass it, but the change of ramp before it must not.
 * @param fastest The top speed in raw units, where the axis's applies.
 */
export function planRaw(motor: Motor, raw: Command, softLimit?: SoftLimit, fastest?: number): Plan {
  const order = orderOf(raw);
  const leg: Leg = {
    softLimit,
    aim(isTurning) {
      const hasTarget = stateOfRaw(raw, motor) === 'moving' || raw.type === AP.rampMode;
      const ramp = baseRamp(motor, isTurning, hasTarget, fastest);
      return ramp && { command: raw, order, ramp };
    },
    permit() {
      if (order.kind !== 'search') return;
      motor.encoder.dropBaseline();
      motor.counter.lose(doubt('A raw search has been started.'));
      motor.memory.searchMayRun = true;
    },
  };
  return {
    async execute(motion) {
      const from = motor.observer.last?.position;
      const value = await start(motor, motion, leg);
      motor.encoder.dropBaseline();
      motion.report({ outcome: 'started', value });
      await followRaw(motor, motion, raw, from);
    },
  };
}

/** For a further motor that the same frame has started. */
export function planFollower(motor: Motor, raw: Command): Plan {
  return {
    async execute(motion) {
      motion.hasSent = motion.hasStarted = true;
      motor.encoder.dropBaseline();
      motor.advance({ is: 'commanded' });
      motor.observer.expect(orderOf(raw));
      motion.report({ outcome: 'started', value: raw.value });
      motion.giveTurnBack();
      await followRaw(motor, motion, raw, motor.observer.last?.position);
    },
  };
}

async function followRaw(
  motor: Motor,
  motion: Motion,
  raw: Command,
  from: number | undefined,
): Promise<void> {
  const { verdict, position } = await follow(motor, motion, (sighting) =>
    sighting.verdict === 'arrived' || sighting.verdict === 'rests' ? sighting : undefined,
  );
  if (raw.opcode === Op.RFS) motor.memory.searchMayRun = false;
  const setsCounter = raw.opcode !== Op.MVP && raw.type === AP.actualPosition;
  if (verdict === 'arrived' && position !== from && !setsCounter) motor.arrived.emit(position);
}

function orderOf({ opcode, value }: Command): Order {
  if (opcode === Op.RFS) return { kind: 'search' };
  const turns = (opcode === Op.ROR || opcode === Op.ROL) && value !== 0;
  return { kind: 'raw', gives: opcode === Op.MVP ? 'position' : turns ? 'velocity' : undefined };
}

/** Undefined if the command's speed would mean something else until the motor has come to rest. */
function baseRamp(
  { registers }: Motor,
  isTurning: boolean,
  hasTarget: boolean,
  fastest: number | undefined,
): Overlay | undefined {
  if (isTurning && registers.isLent(AP.pulseDivisor)) return undefined;
  const ramp = new Map<number, number>();
  // Under a borrowed ramp divisor the acceleration that goes with it stays too.
  const rates =
    isTurning && registers.isLent(AP.rampDivisor) ? [] : [AP.maxAcceleration, AP.maxDeceleration];
  for (const parameter of hasTarget ? [...rates, AP.maxVelocity] : rates) {
    const base = registers.base(parameter);
    const most = parameter === AP.maxVelocity ? fastest : undefined;
    if (base !== undefined) ramp.set(parameter, Math.min(base, most ?? Infinity));
  }
  return ramp;
}

import { TmclError } from '../errors';
import type { Course, Trouble } from './judge';
import type { StallReason } from './stall-flags';

/** The bits of parameter 208 that are worth telling. Only a shutdown ends a motion. */
const DRIVER_BITS = [
  { mask: 2, shutdown: true, text: 'shut down because it is too hot' },
  { mask: 4, shutdown: false, text: 'close to overheating' },
  { mask: 8, shutdown: true, text: 'coil A is shorted to ground' },
  { mask: 16, shutdown: true, text: 'coil B is shorted to ground' },
  { mask: 32, shutdown: false, text: 'coil A may be open' },
  { mask: 64, shutdown: false, text: 'coil B may be open' },
];

function describeDriverStatus(flags: number): string[] {
  return DRIVER_BITS.filter(({ mask }) => flags & mask).map(({ text }) => text);
}

export function driverFault(where: string, flags: number): TmclError | undefined {
  if (!DRIVER_BITS.some(({ mask, shutdown }) => shutdown && flags & mask)) return undefined;
  const causes = describeDriverStatus(flags).join('; ');
  return new TmclError(
    'TMCL_DRIVER_FAULT',
    `${where}: driver fault: ${causes}. Check the cooling, the current and the motor's wiring.`,
    { cause: { flags } },
  );
}

export function stallFault(where: string, reason: StallReason): TmclError {
  return reason === 'stall'
    ? new TmclError(
        'TMCL_STALLED',
        `${where}: the motor has stalled. Free it and reference the axis again, or raise stallGuardThreshold if it was running freely.`,
      )
    : new TmclError(
        'TMCL_DEVIATION',
        `${where}: the encoder no longer agrees with the position, so steps were lost. Free the motor and reference the axis again.`,
      );
}

function limitSwitchFault(where: string, side: 'left' | 'right'): TmclError {
  return new TmclError(
    'TMCL_LIMIT_SWITCH',
    `${where}: the ${side} limit switch has stopped the motor. Move the other way, or set ${side}SwitchDisable if no switch is wired.`,
    { cause: { side } },
  );
}

export function zeroRampFault(where: string, name: 'maxVelocity' | 'maxAcceleration'): TmclError {
  const [what, effect] =
    name === 'maxVelocity'
      ? ['velocity', 'a move would never arrive']
      : ['acceleration', 'the motor could neither start nor stop'];
  return new TmclError(
    'TMCL_INVALID_CONFIG',
    `${where}: its ${name} is 0, so ${effect}. Give the axis or the move its own ${what}.`,
  );
}

export function motionTimeout(where: string, what: string, cause?: unknown): TmclError {
  return new TmclError('TMCL_MOTION_TIMEOUT', `${where}: ${what}`, cause ? { cause } : undefined);
}

export function supplyFault(where: string, volts: number, leastVolts: number): TmclError {
  return new TmclError(
    'TMCL_NO_SUPPLY',
    `${where}: the motor supply is at ${volts} V, below the axis's minSupply of ${leastVolts} V. Check the emergency stop and the power supply, or set minSupply to 0 if the module misreads it.`,
    { cause: { volts } },
  );
}

/** @param miss In the axis's unit, as text. */
export function missFault(where: string, miss: string, isReversed: boolean): TmclError {
  const text = isReversed
    ? `the encoder counts the opposite way to the motor, so it is ${miss} from the position. Reverse it, or set the axis's encoder to auto or off.`
    : `the encoder puts the shaft ${miss} from its position, so steps were lost. Free the motor and reference the axis again. If the encoder is wrong, raise the axis's tolerance or set its encoder to off.`;
  return new TmclError('TMCL_DEVIATION', `${where}: ${text}`);
}

export function rescaledFault(where: string): TmclError {
  const text = `${where}: a stored program or another host has changed the microsteps since this motion was worked out, so it would end in the wrong place. Ask for it again.`;
  return new TmclError('TMCL_VERIFY', text);
}

export function disabledFault(where: string, why: string): TmclError {
  return new TmclError('TMCL_DISABLED', `${where} ${why}`);
}

export function stillMoving(where: string, what: string): TmclError {
  const text = `${where} is moving, and ${what} needs standstill. Stop it first.`;
  return new TmclError('TMCL_REJECTED', text);
}

/** Why an axis is referenced no more, where no motion has failed. */
export function doubt(why: string): TmclError {
  return new TmclError('TMCL_NOT_REFERENCED', why);
}

export function faultOf(where: string, trouble: Trouble): TmclError {
  switch (trouble.is) {
    case 'limitSwitch':
      return limitSwitchFault(where, trouble.side);
    case 'noSpeed':
      return zeroRampFault(where, 'maxVelocity');
    case 'standsStill':
      return motionTimeout(where, 'the motor stands still, and the module does not say why.');
    case 'notHeld': {
      const { sent, found } = trouble;
      const held =
        found.rampMode !== undefined && sent.kind === 'velocity'
          ? `the rampMode ${found.rampMode}, which does not exist`
          : describe(found);
      const text = `${where} was sent ${describe(sent)} but holds ${held}, so the motor has been stopped. Its firmware may not support this; tmcl doctor tells more.`;
      return new TmclError('TMCL_VERIFY', text, { cause: { sent, found } });
    }
  }
}

function describe(course: Course): string {
  return course.kind === 'position'
    ? `the target ${course.target}`
    : `the velocity ${course.velocity}`;
}

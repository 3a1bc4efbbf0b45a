import { TmclError } from '../errors';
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

export function limitSwitchFault(where: string, side: 'left' | 'right'): TmclError {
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

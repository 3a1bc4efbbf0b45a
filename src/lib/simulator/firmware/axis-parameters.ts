import { AP } from '../../protocol/parameter-numbers';
import { velocityUnit } from '../chips/chip-units';
import type { Motor } from '../chips/motor';
import { BAD_TYPE, DONE, type Outcome, reading } from '../outcome';
import { cutToFit } from '../chips/registers';

const STALL_BIT = 1;
const STANDSTILL_BIT = 128;
/** 2^20 clocks of the driver. */
const STANDSTILL_MS = 66;
/** The open firmware reads the wrong byte of the chip's register. */
const GARBAGE_RAMP_MODE = 144;

export function readAxisParameter(motor: Motor, number: number): Outcome {
  return motor.axis.parameter(number) ? reading(liveValue(motor, number)) : BAD_TYPE;
}

function liveValue(motor: Motor, number: number): number | boolean {
  const { axis } = motor;
  const value = axis.get(number);
  switch (number) {
    case AP.targetVelocity:
      return motor.isPositioning ? motor.internalVelocity : value;
    case AP.actualVelocity:
      return motor.internalVelocity;
    case AP.positionReached:
      return motor.isOnTarget;
    case AP.homeSwitch:
      return motor.isActive('home');
    case AP.rightSwitch:
      return motor.isActive('right');
    case AP.leftSwitch:
      return motor.isActive('left');
    case AP.actualAcceleration:
      return motor.accelerationSign * axis.get(AP.maxAcceleration);
    case AP.rampMode:
      return motor.profile.quirks.has('garbageRampMode') ? GARBAGE_RAMP_MODE : value;
    case AP.actualCurrentScale:
      return motor.restingMs > axis.get(AP.powerDownDelay) * 10
        ? axis.get(AP.standbyCurrent) >> 3
        : motor.driver.currentStep(motor.velocity);
    case AP.loadValue:
      return motor.loadValue;
    case AP.extendedErrorFlags:
      axis.set(number, 0);
      return value;
    case AP.driverStatusFlags:
      return (
        motor.stage.driverFault |
        (motor.velocity !== 0 && motor.loadValue === 0 ? STALL_BIT : 0) |
        (motor.restingMs >= STANDSTILL_MS ? STANDSTILL_BIT : 0)
      );
    case AP.encoderPosition:
      return motor.encoder.position;
    case AP.absoluteEncoderValue:
      return motor.encoder.angle;
    case AP.externalEncoderPosition:
      return motor.externalEncoder.position;
    default:
      return value;
  }
}

export function writeAxisParameter(motor: Motor, number: number, raw: number): Outcome {
  const { axis } = motor;
  const parameter = axis.parameter(number);
  if (!parameter || parameter.access === 'R') return BAD_TYPE;
  const value = cutToFit(parameter, raw);
  const unitBefore = velocityUnit(axis);
  axis.set(number, value);
  // The chip keeps its speed register when a divisor changes, so the true speed jumps.
  motor.velocity *= velocityUnit(axis) / unitBefore;
  if (number === AP.targetPosition) motor.target = value;
  if (number === AP.actualPosition) motor.position = value;
  if (number === AP.actualVelocity) motor.velocity = value * unitBefore;
  if (number === AP.encoderPosition) motor.encoder.position = value;
  if (number === AP.externalEncoderPosition) motor.externalEncoder.position = value;
  if (motor.isPositioning && !motor.isOnTarget) motor.isHeading = true;
  return DONE;
}

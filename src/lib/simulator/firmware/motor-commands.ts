import { PPS_AP } from '../../models/parameter-variants';
import type { Command } from '../../protocol/command';
import { MoveType, Op, SearchType } from '../../protocol/instructions';
import { AP, LAST_COORDINATE } from '../../protocol/parameter-numbers';
import { readAxisParameter, writeAxisParameter } from './axis-parameters';
import type { Coordinates } from './coordinates';
import type { Motor } from '../chips/motor';
import { BAD_TYPE, BAD_VALUE, DONE, type Outcome, reading, UNKNOWN_OPCODE } from '../outcome';

export interface MotorUnit {
  readonly motor: Motor;
  readonly coordinates: Coordinates;
}

/** Carries out a command that names a motor. */
export function executeOnMotor(unit: MotorUnit, { opcode, type, value }: Command): Outcome {
  const { motor, coordinates } = unit;
  switch (opcode) {
    case Op.ROR:
    case Op.ROL:
      motor.rotate(0);
      return writeAxisParameter(motor, AP.targetVelocity, opcode === Op.ROR ? value : -value);
    case Op.MST:
      motor.stop();
      return DONE;
    case Op.MVP:
      return move(unit, type, value);
    case Op.RFS:
      return search(motor, type);
    case Op.SAP:
      return writeAxisParameter(motor, type, value);
    case Op.GAP:
      return readAxisParameter(motor, type);
    case Op.STAP:
      return countsInPps(motor) ? UNKNOWN_OPCODE : motor.axis.store(type);
    case Op.RSAP:
      return countsInPps(motor) ? UNKNOWN_OPCODE : motor.axis.restore(type);
    case Op.SCO:
      return coordinates.set(type, value);
    case Op.GCO:
      return reading(coordinates.get(type));
    case Op.CCO:
      return coordinates.set(type, motor.position);
    default:
      return UNKNOWN_OPCODE;
  }
}

/** An interpolated move slows the motors with the shorter ways, by their share of the longest. */
export function moveTogether(
  units: readonly MotorUnit[],
  coordinate: number,
  isInterpolated: boolean,
): Outcome {
  if (coordinate < 0 || coordinate > LAST_COORDINATE) return BAD_VALUE;
  const moves = units.map(({ motor, coordinates }) => {
    const target = coordinates.get(coordinate) ?? 0;
    return { motor, target, steps: Math.abs((target - motor.position) | 0) };
  });
  const longest = Math.max(...moves.map(({ steps }) => steps));
  for (const { motor, target, steps } of moves) {
    motor.moveTo(target, isInterpolated && steps > 0 ? steps / longest : 1);
  }
  return DONE;
}

function countsInPps({ axis }: Motor): boolean {
  return axis.parameter(AP.unitMode) !== undefined;
}

function move({ motor, coordinates }: MotorUnit, type: number, value: number): Outcome {
  const hasCoordinates = motor.profile.generation.knows(Op.SCO);
  if (type > (hasCoordinates ? MoveType.coordinate : MoveType.relative)) return BAD_TYPE;
  const fromTarget = countsInPps(motor) && !motor.axis.isSet(PPS_AP.relativeToActual);
  const base = fromTarget ? motor.target : motor.position;
  const target = type === MoveType.coordinate ? coordinates.get(value) : value;
  if (target === undefined) return BAD_VALUE;
  motor.moveTo(type === MoveType.relative ? base + target : target);
  return DONE;
}

function search(motor: Motor, type: number): Outcome {
  if (type === SearchType.status) return reading(motor.searchStatus);
  if (type === SearchType.start) motor.startSearch();
  else if (type === SearchType.stop) motor.abortSearch();
  else return BAD_TYPE;
  return DONE;
}

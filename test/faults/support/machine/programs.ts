import { command, sameCommand } from '../../../../src/lib/protocol/command';
import { Op } from '../../../../src/lib/protocol/instructions';
import { AP } from '../../../../src/lib/protocol/parameter-numbers';

const wait = (ms) => command(Op.WAIT, 0, 0, ms / 10);
const STOP = command(Op.STOP);

/** Each ends by itself, but late enough to be stopped. Any mixture of two is none of them. */
export const PROGRAMS = {
  shuttle: (motor) => [
    command(Op.MVP, 1, motor, 2999),
    wait(150),
    command(Op.MVP, 1, motor, -2999),
    STOP,
  ],
  spin: (motor) => [
    wait(20),
    command(Op.ROR, 0, motor, 77),
    wait(200),
    command(Op.ROR, 0, motor, 0),
    STOP,
  ],
  microsteps: (motor) => [command(Op.SAP, AP.microstepResolution, motor, 5), wait(250), STOP],
  divisor: (motor) => [command(Op.SAP, AP.pulseDivisor, motor, 4), wait(100), STOP],
};

export function holdsWholeProgram(memory, motors) {
  const holds = (program) =>
    program.every((it, address) => memory.has(address) && sameCommand(it, memory.get(address)));
  return Object.values(PROGRAMS).some((make) => motors.some((motor) => holds(make(motor))));
}

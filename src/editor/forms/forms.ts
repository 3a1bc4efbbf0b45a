import type { Form } from './form';
import { axis } from './nodes/axis';
import { bus } from './nodes/bus';
import { control } from './nodes/control';
import { command, io, simulator } from './nodes/direct';
import { inputChange, monitor, positionReached, stall } from './nodes/events';
import { move, reference, rotate, stop } from './nodes/motion';
import { parameter } from './nodes/parameter';
import { plc } from './nodes/plc';
import { program } from './nodes/program';
import { sequence } from './nodes/sequence';

export const FORMS: readonly Form[] = [
  ...[bus, axis],
  ...[move, rotate, stop, control, reference, sequence, plc],
  ...[parameter, io, command, program, simulator],
  ...[positionReached, stall, inputChange, monitor],
];

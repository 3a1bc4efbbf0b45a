import { motorsNamedBy, MultiAxis } from '../../models/model';
import type { Command } from '../../protocol/command';
import { instructionByOpcode, Op } from '../../protocol/instructions';
import { COORDINATE_EEPROM, GP } from '../../protocol/parameter-numbers';
import { isRejection, Status } from '../../protocol/status';
import { Calculator } from './calculator';
import { Coordinates } from './coordinates';
import { GlobalParameters } from './global-parameters';
import type { Hardware } from '../hardware';
import { Interpreter, PROGRAM_MODES } from './interpreter';
import { Interrupts } from './interrupts';
import { Motor } from '../chips/motor';
import { executeOnMotor, type MotorUnit, moveTogether } from './motor-commands';
import { BAD_VALUE, DONE, type Outcome, refused, UNKNOWN_OPCODE } from '../outcome';
import { Ports } from './ports';
import { PositionEvents } from './position-events';
import { Registers } from '../chips/registers';

/** These do what another instruction does, with the accumulator as its value. */
const WITH_ACCUMULATOR = new Map<number, number>([
  [Op.AAP, Op.SAP],
  [Op.AGP, Op.SGP],
  [Op.ACO, Op.SCO],
  [Op.MVPA, Op.MVP],
  [Op.ROLA, Op.ROL],
  [Op.RORA, Op.ROR],
]);

/** After a longer pause of the whole process, a program skips ahead and does not catch up. */
const LONGEST_CATCH_UP_MS = 1000;

/** All that a module holds in RAM, and the instructions that act on it. Made anew at each start. */
export class Processor {
  readonly globals: GlobalParameters;
  readonly motors: readonly Motor[];
  readonly ports: Ports;
  readonly calculator: Calculator;
  readonly interpreter: Interpreter;
  readonly positionEvents: PositionEvents;
  /** Where the next command is stored, while in download mode. */
  downloadAddress = 0;
  private readonly interrupts: Interrupts;
  private readonly units: readonly MotorUnit[];

  constructor(
    readonly hardware: Hardware,
    public nowMs: number,
    private readonly onPerformed: (instruction: Command, status: number) => void,
  ) {
    const { profile, eeprom, stages, pins } = hardware;
    this.globals = new GlobalParameters(hardware, () => this.nowMs);
    const { settings, variables } = this.globals;
    this.units = stages.map((stage, index) => {
      const { axisParameters, axisDefaults } = profile;
      const axis = new Registers(axisParameters, axisDefaults, eeprom, `axis ${index}`);
      return {
        motor: new Motor(axis, stage, settings, hardware, nowMs),
        coordinates: new Coordinates(eeprom, `coordinates ${index}`, settings),
      };
    });
    this.motors = this.units.map(({ motor }) => motor);
    this.ports = new Ports(hardware);
    this.calculator = new Calculator(variables);
    this.interrupts = new Interrupts(this.globals.interrupts, this.motors, pins);
    this.positionEvents = new PositionEvents(this.motors);
    this.interpreter = new Interpreter({
      memory: eeprom.program,
      calculator: this.calculator,
      interrupts: this.interrupts,
      motors: this.motors,
      perform: (instruction) => this.performStored(instruction),
    });
  }

  get settings(): Registers {
    return this.globals.settings;
  }

  get isRunning(): boolean {
    return this.interpreter.mode === 'running';
  }

  advance(untilMs: number): void {
    const { interpreter } = this;
    interpreter.dueMs = Math.max(interpreter.dueMs, untilMs - LONGEST_CATCH_UP_MS);
    while (this.isRunning && interpreter.dueMs <= untilMs) {
      this.moveMotors(interpreter.dueMs);
      interpreter.tick();
    }
    this.moveMotors(untilMs);
    // An input that changes twice between two instructions still has its edges seen.
    if (this.isRunning) this.interrupts.sense(untilMs);
  }

  /** An instruction in direct mode. */
  execute(command: Command): Outcome {
    const needsProgram =
      command.opcode !== Op.VECT && instructionByOpcode(command.opcode)?.programOnly;
    if (needsProgram && this.knows(command.opcode)) return refused(Status.notAvailable);
    return this.perform(command);
  }

  private moveMotors(untilMs: number): void {
    this.nowMs = untilMs;
    for (const motor of this.motors) motor.advance(untilMs);
  }

  private knows(opcode: number): boolean {
    const { generation } = this.hardware.profile;
    return instructionByOpcode(opcode) !== undefined && generation.knows(opcode);
  }

  /** Only in a program does a reading go to the accumulator. A refused instruction is skipped. */
  private performStored(instruction: Command): void {
    const { status, value } = this.perform(instruction);
    if (isRejection(status)) this.settings.set(GP.lastTmclError, status);
    else if (value !== undefined) this.calculator.load(value);
    this.onPerformed(instruction, status);
  }

  private perform(command: Command): Outcome {
    const { opcode, type, motor, value } = command;
    if (!this.knows(opcode)) return UNKNOWN_OPCODE;
    const { a } = this.calculator.state;
    const plain = WITH_ACCUMULATOR.get(opcode);
    if (plain !== undefined) return this.perform({ opcode: plain, type, motor, value: a });
    if (opcode >= Op.UF0 && opcode <= Op.UF7) return refused(Status.notAvailable);
    if (opcode === Op.GIO) return this.ports.read(type, motor);
    if (opcode === Op.SIO) return this.ports.write(type, motor, value, a);
    const instruction = instructionByOpcode(opcode);
    if (instruction?.type === 'globalParameter') return this.onGlobal(command);
    if (instruction?.motor === 'motor' && opcode !== Op.WAIT) return this.onMotor(command);
    return this.interpreter.steer(command) ?? this.calculator.execute(command);
  }

  private onGlobal(command: Command): Outcome {
    this.settings.set(GP.applicationStatus, PROGRAM_MODES.indexOf(this.interpreter.mode));
    this.settings.set(GP.programCounter, this.interpreter.counter);
    return this.globals.execute(command);
  }

  private onMotor(command: Command): Outcome {
    const { opcode, type, motor } = command;
    if (motor === COORDINATE_EEPROM && (opcode === Op.SCO || opcode === Op.GCO)) {
      const outcomes = this.units.map(({ coordinates }) =>
        opcode === Op.SCO ? coordinates.store(type) : coordinates.restore(type),
      );
      return outcomes.find((outcome) => outcome !== DONE) ?? DONE;
    }
    const { model, generation } = this.hardware.profile;
    const numbers = generation.knows(Op.SCO) ? motorsNamedBy(model, command) : [motor];
    const units = numbers.flatMap((number) => this.units[number] ?? []);
    if (units.length < numbers.length) return BAD_VALUE;
    const single = this.units[motor];
    const outcome = single
      ? executeOnMotor(single, command)
      : moveTogether(units, command.value, (motor & MultiAxis.interpolated) !== 0);
    if (opcode === Op.MVP && outcome === DONE) {
      for (const number of numbers) this.positionEvents.onMove(number);
    }
    return outcome;
  }
}

import { TMCM_1140 } from '../models/catalogue';
import { LAST_STORABLE_VARIABLE, type Model, motorsNamedBy } from '../models/model';
import { findParameter, type Parameter, writeProblem } from '../models/parameter';
import { type Command, INT32_MAX } from '../protocol/command';
import {
  Control,
  instructionByOpcode,
  Keywords,
  keywordsOf,
  MoveType,
  type NamedInstruction,
  Op,
} from '../protocol/instructions';
import {
  ALL_PORTS,
  AP,
  Bank,
  COORDINATE_EEPROM,
  LAST_COORDINATE,
  PortBank,
} from '../protocol/parameter-numbers';

export interface ProgramProblem {
  readonly address: number;
  readonly message: string;
}

interface Subject extends Command {
  readonly instruction: NamedInstruction;
  readonly model: Model;
  readonly oldFirmware: boolean;
}

/** Each check passes what the model's table says nothing about. */
type Check = (subject: Subject) => string | undefined;

const is = (opcode: number, ...opcodes: number[]): boolean => opcodes.includes(opcode);
const WAIT_TICKS = Keywords.wait.indexOf('TICKS');
const SWAP = Keywords.calcVariable.indexOf('SWAP');
const LAST_VARIABLE = 255;

/** The other tables leave out some of what their modules have, so a gap in them proves nothing. */
function lacks(model: Model, what: string): string | undefined {
  return model.number === TMCM_1140.number ? `The ${model.name} has no ${what}` : undefined;
}

function globalParameter(model: Model, number: number, bank: number): Parameter | undefined {
  return model.globalParameters.find((one) => one.bank === bank && one.number === number);
}

function tooNew(model: Model, what: string): string {
  return `${what} needs newer firmware than this ${model.name} has`;
}

const checkFirmware: Check = ({ instruction, oldFirmware, model }) =>
  oldFirmware && instruction.newerFirmware ? tooNew(model, instruction.mnemonic) : undefined;

const checkKeyword: Check = ({ instruction, type }) => {
  const keywords = instruction.type && keywordsOf(instruction.type);
  if (!keywords || type < keywords.length) return undefined;
  return `${instruction.mnemonic} has no type ${type}; it takes ${keywords.join(', ')}`;
};

const checkVariable: Check = ({ instruction, opcode, type, value }) => {
  if (opcode === Op.CALCV && type === SWAP) return 'CALCV cannot SWAP a variable with a number';
  if (instruction.value !== 'variable' || (value >= 0 && value <= LAST_VARIABLE)) return undefined;
  return `User variables run from 0 to ${LAST_VARIABLE}, not ${value}`;
};

const checkMotor: Check = (subject) => {
  const { instruction, model, opcode, type } = subject;
  const motor = motorsNamedBy(model, subject).find((one) => one >= (model.motors ?? Infinity));
  if (instruction.motor !== 'motor' || motor === undefined) return undefined;
  if (is(opcode, Op.SCO, Op.GCO) && motor === COORDINATE_EEPROM) return undefined;
  if (opcode === Op.WAIT && type === WAIT_TICKS) return undefined;
  return `The ${model.name} has no motor ${motor}; motors count from 0`;
};

const checkSpeed: Check = ({ model, opcode, value }) => {
  const limit = findParameter(model.axisParameters, AP.targetVelocity)?.max ?? Infinity;
  if (!is(opcode, Op.ROR, Op.ROL) || Math.abs(value) <= limit) return undefined;
  return `The ${model.name} takes speeds up to ${limit}, not ${value}`;
};

const checkCoordinate: Check = ({ instruction, model, opcode, type, value }) => {
  const movesToOne = opcode === Op.MVP && type === MoveType.coordinate;
  if (model.motors === undefined || !(movesToOne || instruction.type === 'coordinate')) {
    return undefined;
  }
  const coordinate = movesToOne ? value : type;
  if (coordinate >= 0 && coordinate <= LAST_COORDINATE) return undefined;
  return `Coordinates run from 0 to ${LAST_COORDINATE}, not ${coordinate}`;
};

const checkInterrupt: Check = ({ instruction, model, type, oldFirmware }) => {
  if (instruction.type !== 'interrupt' || !model.interrupts) return undefined;
  if (!model.interrupts.includes(type)) {
    return `The ${model.name} has no interrupt ${type}; it has ${model.interrupts.join(', ')}`;
  }
  // An interrupt is as new as the parameter of its number that sets it up.
  const isNewer = globalParameter(model, type, Bank.interrupts)?.newerFirmware;
  return oldFirmware && isNewer ? tooNew(model, `Interrupt ${type}`) : undefined;
};

const checkPortBank: Check = ({ instruction, model, opcode, motor: bank }) => {
  if (instruction.type !== 'port') return undefined;
  if (bank > PortBank.outputs) return lacks(model, `ports in bank ${bank}`);
  const setsAnalog = opcode === Op.SIO && bank === PortBank.analog;
  return setsAnalog ? lacks(model, `outputs in bank ${bank}, only analog inputs`) : undefined;
};

const checkPort: Check = ({ instruction, model, opcode, type: port, motor: bank }) => {
  if (instruction.type !== 'port' || port === ALL_PORTS) return undefined;
  if (bank === PortBank.outputs && port >= (model.outputs ?? Infinity)) {
    return lacks(model, `output ${port}`);
  }
  const readsInput = opcode === Op.GIO && bank === PortBank.inputs;
  if (readsInput && model.inputPorts?.includes(port) === false) {
    return lacks(model, `input ${port}`);
  }
  return undefined;
};

function accessProblem(parameter: Parameter, subject: Subject): string | undefined {
  const { opcode, value, oldFirmware, model } = subject;
  const { name, access, max } = parameter;
  if (parameter.absent) return `The ${model.name} has no ${name}`;
  if (oldFirmware && parameter.newerFirmware) return tooNew(model, name);
  if (is(opcode, Op.GAP, Op.GGP)) return undefined;
  if (is(opcode, Op.SAP, Op.SGP)) {
    return writeProblem(parameter, max > INT32_MAX ? value >>> 0 : value);
  }
  if (access === 'R') return `${name} can only be read`;
  if (is(opcode, Op.AAP, Op.AGP) || access === 'RWE') return undefined;
  return `${name} is not kept in EEPROM; set it at the start of the program`;
}

const checkAxisParameter: Check = (subject) => {
  const { instruction, model, type } = subject;
  if (instruction.type !== 'axisParameter') return undefined;
  const parameter = findParameter(model.axisParameters, type);
  if (!parameter) return lacks(model, `axis parameter ${type}`);
  return accessProblem(parameter, subject);
};

const checkGlobalParameter: Check = (subject) => {
  const { instruction, model, opcode, type, motor: bank } = subject;
  if (instruction.type !== 'globalParameter' || model.globalParameters.length === 0) {
    return undefined;
  }
  if (bank === Bank.variables) {
    if (!is(opcode, Op.STGP, Op.RSGP) || type <= LAST_STORABLE_VARIABLE) return undefined;
    return `Only user variables 0 to ${LAST_STORABLE_VARIABLE} are kept in EEPROM, not ${type}`;
  }
  const parameter = globalParameter(model, type, bank);
  if (parameter) return accessProblem(parameter, subject);
  // In a program a name stands for the TMCM-1140's number.
  const usual = globalParameter(TMCM_1140, type, bank);
  const moved = usual && findParameter(model.globalParameters, usual.name);
  if (moved) return `The ${model.name} has ${moved.name} at ${moved.number}, not ${type}`;
  return lacks(model, `global parameter ${type} in bank ${bank}`);
};

const CHECKS = [
  checkFirmware,
  checkKeyword,
  checkVariable,
  checkMotor,
  checkSpeed,
  checkCoordinate,
  checkInterrupt,
  checkPortBank,
  checkPort,
  checkAxisParameter,
  checkGlobalParameter,
];

/** Why a command cannot be part of a stored program. Without a model, only what holds for all. */
export function problemsFor(command: Command, model?: Model, oldFirmware = false): string[] {
  const { opcode } = command;
  if (opcode === 0) return ['Opcode 0 marks the end of a program and cannot be part of one'];
  if (opcode >= Control.stopProgram) {
    return [`Control command ${opcode} cannot be stored: a download would carry it out at once`];
  }
  if (!model) return [];
  const instruction = instructionByOpcode(opcode);
  if (!instruction) {
    const problem = lacks(model, `opcode ${opcode}`);
    return problem ? [problem] : [];
  }
  const subject = { ...command, instruction, model, oldFirmware };
  return CHECKS.flatMap((check) => check(subject) ?? []);
}

/** The problems of every command, and that of a program too long for the module's memory. */
export function programProblems(
  commands: readonly Command[],
  model?: Model,
  oldFirmware = false,
): ProgramProblem[] {
  const problems = commands.flatMap((command, address) =>
    problemsFor(command, model, oldFirmware).map((message) => ({ address, message })),
  );
  if (model?.programSize !== undefined && commands.length > model.programSize) {
    const holds = `the ${model.name} holds ${model.programSize}`;
    // The assembler may have added it, so that the source has one line less.
    const subject = commands.at(-1)?.opcode === Op.STOP ? 'With its final STOP, the' : 'The';
    const message = `${subject} program has ${commands.length} instructions, and ${holds}`;
    problems.unshift({ address: model.programSize, message });
  }
  return problems;
}

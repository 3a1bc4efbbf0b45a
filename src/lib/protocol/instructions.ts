/** Keywords by type code. */
const ARITHMETIC = ['ADD', 'SUB', 'MUL', 'DIV', 'MOD', 'AND', 'OR', 'XOR', 'NOT', 'LOAD'] as const;
export const Keywords = {
  move: ['ABS', 'REL', 'COORD'],
  search: ['START', 'STOP', 'STATUS'],
  calc: ARITHMETIC,
  calcx: [...ARITHMETIC, 'SWAP'],
  calcVariable: [...ARITHMETIC, 'SWAP', 'COMP'],
  condition: ['ZE', 'NZ', 'EQ', 'NE', 'GT', 'GE', 'LT', 'LE', 'ETO', 'EAL', 'EDV', 'EPO', 'ESD'],
  wait: ['TICKS', 'POS', 'REFSW', 'LIMSW', 'RFS'],
  flag: ['ALL', 'ETO', 'EAL', 'EDV', 'EPO', 'ESD'],
} as const;

export const MoveType = { absolute: 0, relative: 1, coordinate: 2 } as const;
export const SearchType = { start: 0, stop: 1, status: 2 } as const;
export const VersionType = { text: 0, binary: 1 } as const;

/** The value that commands 137 and 255 need before they act. */
export const RESET_KEY = 1234;

/** What a field means. A field that an instruction leaves out is sent as 0. */
export type Operand =
  | keyof typeof Keywords
  | 'axisParameter'
  | 'globalParameter'
  | 'motor'
  | 'bank'
  | 'port'
  | 'coordinate'
  | 'interrupt'
  | 'variable'
  | 'address'
  | 'number';

/**
 * `read` changes nothing, `idempotent` may be sent again after a lost reply, and `once` may not.
 * `traits.ts` has the exceptions that depend on a command's type.
 */
export type Effect = 'read' | 'idempotent' | 'once';

export interface Instruction {
  readonly opcode: number;
  /** Operands are written in this order: type, motor, value. */
  readonly type?: Operand;
  readonly motor?: Operand;
  readonly value?: Operand;
  readonly effect: Effect;
  /** Meaningless in direct mode. */
  readonly programOnly?: true;
  /** Not in TMCM-1140 firmware V1.19. */
  readonly newerFirmware?: true;
  /** Offered by the ASCII interface. */
  readonly ascii?: true;
}

const axisParameter = { type: 'axisParameter', motor: 'motor' } as const;
const globalParameter = { type: 'globalParameter', motor: 'bank' } as const;
const coordinate = { type: 'coordinate', motor: 'motor' } as const;
const port = { type: 'port', motor: 'bank' } as const;
const onVariable = { type: 'calcVariable', motor: 'variable' } as const;
const read = { effect: 'read', ascii: true } as const;
const write = { effect: 'idempotent', ascii: true } as const;
const inProgram = { effect: 'once', programOnly: true } as const;
const newer = { effect: 'once', newerFirmware: true } as const;
const userFunction = {
  type: 'number',
  motor: 'number',
  value: 'number',
  effect: 'once',
  ascii: true,
} as const;

const TABLE = {
  ROR: { opcode: 1, motor: 'motor', value: 'number', ...write },
  ROL: { opcode: 2, motor: 'motor', value: 'number', ...write },
  MST: { opcode: 3, motor: 'motor', ...write },
  MVP: { opcode: 4, type: 'move', motor: 'motor', value: 'number', ...write },
  SAP: { opcode: 5, ...axisParameter, value: 'number', ...write },
  GAP: { opcode: 6, ...axisParameter, ...read },
  STAP: { opcode: 7, ...axisParameter, ...write },
  RSAP: { opcode: 8, ...axisParameter, ...write },
  SGP: { opcode: 9, ...globalParameter, value: 'number', ...write },
  GGP: { opcode: 10, ...globalParameter, ...read },
  STGP: { opcode: 11, ...globalParameter, ...write },
  RSGP: { opcode: 12, ...globalParameter, ...write },
  RFS: { opcode: 13, type: 'search', motor: 'motor', ...write },
  SIO: { opcode: 14, ...port, value: 'number', ...write },
  GIO: { opcode: 15, ...port, ...read },
  CALC: { opcode: 19, type: 'calc', value: 'number', effect: 'once' },
  COMP: { opcode: 20, value: 'number', ...inProgram },
  JC: { opcode: 21, type: 'condition', value: 'address', ...inProgram },
  JA: { opcode: 22, value: 'address', ...inProgram },
  CSUB: { opcode: 23, value: 'address', ...inProgram },
  RSUB: { opcode: 24, ...inProgram },
  EI: { opcode: 25, type: 'interrupt', effect: 'idempotent' },
  DI: { opcode: 26, type: 'interrupt', effect: 'idempotent' },
  WAIT: { opcode: 27, type: 'wait', motor: 'motor', value: 'number', ...inProgram },
  STOP: { opcode: 28, ...inProgram },
  SCO: { opcode: 30, ...coordinate, value: 'number', ...write },
  GCO: { opcode: 31, ...coordinate, ...read },
  CCO: { opcode: 32, ...coordinate, effect: 'once', ascii: true },
  CALCX: { opcode: 33, type: 'calcx', effect: 'once' },
  AAP: { opcode: 34, ...axisParameter, effect: 'once' },
  AGP: { opcode: 35, ...globalParameter, effect: 'once' },
  CLE: { opcode: 36, type: 'flag', ...inProgram },
  VECT: { opcode: 37, type: 'interrupt', value: 'address', ...inProgram },
  RETI: { opcode: 38, ...inProgram },
  ACO: { opcode: 39, ...coordinate, effect: 'once' },
  CALCVV: { opcode: 40, ...onVariable, value: 'variable', ...newer },
  CALCVA: { opcode: 41, ...onVariable, ...newer },
  CALCAV: { opcode: 42, ...onVariable, ...newer },
  CALCVX: { opcode: 43, ...onVariable, ...newer },
  CALCXV: { opcode: 44, ...onVariable, ...newer },
  CALCV: { opcode: 45, ...onVariable, value: 'number', ...newer },
  MVPA: { opcode: 46, type: 'move', motor: 'motor', ...newer },
  RST: { opcode: 48, value: 'address', ...newer, ...inProgram },
  DJNZ: { opcode: 49, type: 'variable', value: 'address', ...newer, ...inProgram },
  ROLA: { opcode: 50, motor: 'motor', ...newer },
  RORA: { opcode: 51, motor: 'motor', ...newer },
  SIV: { opcode: 55, value: 'number', ...newer },
  GIV: { opcode: 56, ...newer },
  AIV: { opcode: 57, ...newer },
  UF0: { opcode: 64, ...userFunction },
  UF1: { opcode: 65, ...userFunction },
  UF2: { opcode: 66, ...userFunction },
  UF3: { opcode: 67, ...userFunction },
  UF4: { opcode: 68, ...userFunction },
  UF5: { opcode: 69, ...userFunction },
  UF6: { opcode: 70, ...userFunction },
  UF7: { opcode: 71, ...userFunction },
  CALL: { opcode: 80, type: 'condition', value: 'address', ...newer, ...inProgram },
} as const satisfies Record<string, Instruction>;

export type Mnemonic = keyof typeof TABLE;
export type NamedInstruction = Instruction & { readonly mnemonic: Mnemonic };

export const INSTRUCTIONS: readonly NamedInstruction[] = (Object.keys(TABLE) as Mnemonic[]).map(
  (mnemonic) => ({ mnemonic, ...TABLE[mnemonic] }),
);

/** Opcodes by mnemonic. */
export const Op = Object.fromEntries(
  INSTRUCTIONS.map(({ mnemonic, opcode }) => [mnemonic, opcode]),
) as { readonly [M in Mnemonic]: (typeof TABLE)[M]['opcode'] };

/** Control commands have no mnemonic, and still execute in download mode. */
export const Control = {
  stopProgram: 128,
  runProgram: 129,
  stepProgram: 130,
  resetProgram: 131,
  enterDownload: 132,
  leaveDownload: 133,
  readProgram: 134,
  programStatus: 135,
  version: 136,
  factoryReset: 137,
  positionEvent: 138,
  enterAscii: 139,
  restart: 255,
} as const;

const byOpcode = new Map(INSTRUCTIONS.map((entry) => [entry.opcode, entry]));
const byMnemonic = new Map<string, NamedInstruction>(
  INSTRUCTIONS.map((entry) => [entry.mnemonic, entry]),
);

export function instructionByOpcode(opcode: number): NamedInstruction | undefined {
  return byOpcode.get(opcode);
}

/** In any letter case. */
export function instructionByMnemonic(mnemonic: string): NamedInstruction | undefined {
  return byMnemonic.get(mnemonic.toUpperCase());
}

export function keywordsOf(operand: Operand): readonly string[] | undefined {
  return operand in Keywords ? Keywords[operand as keyof typeof Keywords] : undefined;
}

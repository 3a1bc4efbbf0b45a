import type { Command } from '../../protocol/command';
import { instructionByOpcode, Keywords, keywordsOf, Op } from '../../protocol/instructions';
import { BAD_TYPE, BAD_VALUE, DONE, type Outcome, UNKNOWN_OPCODE } from '../outcome';

/** What an interrupt saves, besides the place in the program. */
export interface CpuState {
  a: number;
  x: number;
  /** The sign of the last comparison, or of the last value that went to the accumulator. */
  sign: number;
  /** The one error flag that the simulator ever sets. */
  timedOut: boolean;
}

interface Cell {
  readonly value: number;
  set(value: number): void;
}

const ARITHMETIC: Record<string, (left: number, right: number) => number> = {
  ADD: (left, right) => left + right,
  SUB: (left, right) => left - right,
  MUL: Math.imul,
  DIV: (left, right) => (right === 0 ? left : left / right),
  MOD: (left, right) => (right === 0 ? left : left % right),
  AND: (left, right) => left & right,
  OR: (left, right) => left | right,
  XOR: (left, right) => left ^ right,
  NOT: (_, right) => ~right,
  LOAD: (_, right) => right,
};

export const clearedCpu = (): CpuState => ({ a: 0, x: 0, sign: 0, timedOut: false });

/** The accumulator, the X register and the flags, with the instructions that calculate. */
export class Calculator {
  state = clearedCpu();

  constructor(private readonly variables: Int32Array) {}

  load(value: number): void {
    this.state.a = value;
    this.state.sign = Math.sign(value);
  }

  /** Whether the condition of a JC or CALL holds. */
  holds(condition: number): boolean {
    const { sign, timedOut } = this.state;
    const truth: Partial<Record<string, boolean>> = {
      ZE: sign === 0,
      NZ: sign !== 0,
      EQ: sign === 0,
      NE: sign !== 0,
      GT: sign > 0,
      GE: sign >= 0,
      LT: sign < 0,
      LE: sign <= 0,
      ETO: timedOut,
    };
    return truth[Keywords.condition[condition] ?? ''] ?? false;
  }

  /** Gives whether the variable has not yet reached 0. */
  countDown(variable: number): boolean {
    const cell = this.variable(variable);
    cell.set(cell.value - 1);
    return cell.value !== 1;
  }

  execute(command: Command): Outcome {
    const { state, variables } = this;
    // An index outside the variables reads as undefined, and a write there does nothing.
    const indexed = variables[state.x];
    switch (command.opcode) {
      case Op.COMP:
        state.sign = Math.sign(state.a - command.value);
        return DONE;
      case Op.CLE:
        if (['ALL', 'ETO'].includes(Keywords.flag[command.type] ?? '')) state.timedOut = false;
        return DONE;
      case Op.SIV:
      case Op.AIV:
        variables[state.x] = command.opcode === Op.SIV ? command.value : state.a;
        return DONE;
      case Op.GIV:
        if (indexed !== undefined) this.load(indexed);
        return DONE;
      default:
        return this.calculate(command);
    }
  }

  private calculate({ opcode, type, motor, value }: Command): Outcome {
    const { state } = this;
    const operation = keywordsOf(instructionByOpcode(opcode)?.type ?? 'number')?.[type];
    if (operation === undefined) return BAD_TYPE;
    const a: Cell = {
      value: state.a,
      set: (result) => (operation === 'SWAP' ? (state.a = result) : this.load(result)),
    };
    const x: Cell = { value: state.x, set: (result) => (state.x = result) };
    const variable = this.variable(motor);
    const constant: Cell = { value, set: () => undefined };
    const apply = (left: Cell, right: Cell): Outcome => this.apply(operation, left, right);
    switch (opcode) {
      case Op.CALC:
        return apply(a, operation === 'NOT' ? a : constant);
      case Op.CALCX:
        if (operation === 'NOT') return apply(x, x);
        return operation === 'LOAD' ? apply(x, a) : apply(a, x);
      case Op.CALCV:
        if (operation === 'SWAP') return BAD_TYPE;
        return apply(variable, operation === 'NOT' ? variable : constant);
      case Op.CALCVV:
        return value in this.variables ? apply(variable, this.variable(value)) : BAD_VALUE;
      case Op.CALCVA:
        return apply(variable, a);
      case Op.CALCAV:
        return apply(a, variable);
      case Op.CALCVX:
        return apply(variable, x);
      case Op.CALCXV:
        return apply(x, variable);
      default:
        return UNKNOWN_OPCODE;
    }
  }

  private apply(operation: string, left: Cell, right: Cell): Outcome {
    const arithmetic = ARITHMETIC[operation];
    if (arithmetic) {
      left.set(arithmetic(left.value, right.value) | 0);
    } else if (operation === 'SWAP') {
      left.set(right.value);
      right.set(left.value);
    } else {
      this.state.sign = Math.sign(left.value - right.value);
    }
    return DONE;
  }

  private variable(number: number): Cell {
    const { variables } = this;
    return { value: variables[number] ?? 0, set: (result) => (variables[number] = result) };
  }
}

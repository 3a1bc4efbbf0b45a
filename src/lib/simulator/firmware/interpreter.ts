import { type Command, command } from '../../protocol/command';
import { Keywords, Op } from '../../protocol/instructions';
import { type Calculator, clearedCpu, type CpuState } from './calculator';
import type { Interrupts } from './interrupts';
import type { Motor } from '../chips/motor';
import { DONE, type Outcome } from '../outcome';

/** In the order of their numbers in GP 128. */
export const PROGRAM_MODES = ['stopped', 'running', 'stepping', 'reset'] as const;
export type ProgramMode = (typeof PROGRAM_MODES)[number];

/** What erased program memory holds. */
export const END_MARKER = command(0);

const STACK_DEPTH = 8;
const TICK_MS = 10;
/** A power of two, so that sums of it are exact. */
const INSTRUCTION_MS = 0.125;
/** How often a WAIT looks at its condition. */
const WAIT_POLL_MS = 1;

export interface Machine {
  readonly memory: ReadonlyMap<number, Command>;
  readonly calculator: Calculator;
  readonly interrupts: Interrupts;
  readonly motors: readonly Motor[];
  /** Carries out an instruction. Those that steer the program come back to `steer`. */
  perform(instruction: Command): void;
}

interface Interrupted {
  readonly cpu: CpuState;
  readonly counter: number;
  readonly wait: Wait | undefined;
}

interface Wait {
  readonly isOver: () => boolean;
  readonly endMs: number;
  /** Whether reaching `endMs` is a time-out. */
  readonly hasCondition: boolean;
}

/** Runs the stored program, one instruction for each `tick`. */
export class Interpreter {
  mode: ProgramMode = 'stopped';
  /** When the next `tick` is due, while the program runs. */
  dueMs = 0;
  private next = 0;
  private stack: number[] = [];
  private wait: Wait | undefined;
  private interrupted: Interrupted | undefined;

  constructor(private readonly machine: Machine) {}

  get isWaiting(): boolean {
    return this.wait !== undefined;
  }

  /** It stays on a WAIT until that is over. */
  get counter(): number {
    return this.wait ? this.next - 1 : this.next;
  }

  run(nowMs: number, address?: number): void {
    if (address !== undefined) this.jumpAfresh(address);
    if (this.mode !== 'running') this.machine.interrupts.forgetEvents();
    this.mode = 'running';
    this.dueMs = nowMs;
  }

  step(nowMs: number): void {
    this.mode = 'stepping';
    this.dueMs = nowMs;
    this.proceed();
  }

  /** A WAIT that is cut short starts again when the program goes on. */
  stop(): void {
    this.next = this.counter;
    this.wait = undefined;
    this.mode = 'stopped';
  }

  reset(): void {
    this.restartAt(0);
    this.machine.interrupts.reset();
    this.mode = 'reset';
  }

  tick(): void {
    this.machine.interrupts.sense(this.dueMs);
    if (!this.interrupted) this.serveInterrupt();
    this.proceed();
    this.dueMs += this.wait ? WAIT_POLL_MS : INSTRUCTION_MS;
  }

  /** Undefined for an instruction that does not steer the program. */
  steer(instruction: Command): Outcome | undefined {
    const { calculator, interrupts } = this.machine;
    const { opcode, type, value } = instruction;
    switch (opcode) {
      case Op.JA:
        this.next = value;
        break;
      case Op.JC:
        if (calculator.holds(type)) this.next = value;
        break;
      case Op.DJNZ:
        if (calculator.countDown(type)) this.next = value;
        break;
      case Op.CSUB:
      case Op.CALL:
        if (opcode === Op.CSUB || calculator.holds(type)) this.call(value);
        break;
      case Op.RSUB:
        this.next = this.stack.pop() ?? this.next;
        break;
      case Op.RST:
        this.restartAt(value);
        break;
      case Op.WAIT:
        this.wait = this.beginWait(instruction);
        break;
      case Op.STOP:
        this.halt();
        break;
      case Op.EI:
      case Op.DI:
        interrupts.enable(type, opcode === Op.EI);
        break;
      case Op.VECT:
        interrupts.vectors.set(type, value);
        break;
      case Op.RETI:
        this.leaveHandler();
        break;
      default:
        return undefined;
    }
    return DONE;
  }

  private proceed(): void {
    if (this.wait && !this.finishWait(this.wait)) return;
    const instruction = this.machine.memory.get(this.next++) ?? END_MARKER;
    if (instruction.opcode === END_MARKER.opcode) this.halt();
    else this.machine.perform(instruction);
  }

  /** The counter stays on the instruction that ended the program. */
  private halt(): void {
    this.next--;
    this.mode = 'stopped';
  }

  private call(address: number): void {
    if (this.stack.length === STACK_DEPTH) return;
    this.stack.push(this.next);
    this.next = address;
  }

  private jumpAfresh(address: number): void {
    this.next = address;
    this.stack = [];
    this.wait = this.interrupted = undefined;
  }

  private restartAt(address: number): void {
    this.jumpAfresh(address);
    this.machine.calculator.state = clearedCpu();
  }

  private beginWait({ type, motor: index, value }: Command): Wait | undefined {
    const motor = this.machine.motors[index];
    const kind = Keywords.wait[type];
    const ticks = value === -1 ? this.machine.calculator.state.a : value;
    const endMs = this.dueMs + ticks * TICK_MS;
    if (kind === 'TICKS') return { isOver: () => false, endMs, hasCondition: false };
    if (!motor || !kind) return undefined;
    const isOver = {
      POS: () => motor.isOnTarget,
      REFSW: () => motor.isActive('home'),
      LIMSW: () => motor.isActive('left') || motor.isActive('right'),
      RFS: () => motor.searchStatus === 0,
    }[kind];
    return { isOver, endMs: ticks > 0 ? endMs : Infinity, hasCondition: true };
  }

  private finishWait({ isOver, endMs, hasCondition }: Wait): boolean {
    if (!isOver()) {
      if (this.dueMs < endMs) return false;
      if (hasCondition) this.machine.calculator.state.timedOut = true;
    }
    this.wait = undefined;
    return true;
  }

  private serveInterrupt(): void {
    const handler = this.machine.interrupts.take();
    if (handler === undefined) return;
    const cpu = { ...this.machine.calculator.state };
    this.interrupted = { cpu, counter: this.next, wait: this.wait };
    this.next = handler;
    this.wait = undefined;
  }

  private leaveHandler(): void {
    if (!this.interrupted) return;
    this.machine.calculator.state = this.interrupted.cpu;
    this.next = this.interrupted.counter;
    this.wait = this.interrupted.wait;
    this.interrupted = undefined;
  }
}

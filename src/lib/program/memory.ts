import { wasLost } from '../arbiter/failures';
import { hasCode, TmclError } from '../errors';
import { Limit } from '../language/limits';
import type { Lifetime } from '../async/lifetime';
import type { Module } from '../module/module';
import { getGlobal, ifPresent } from '../module/reads';
import { type Command, command, sameCommand } from '../protocol/command';
import { Control, Op } from '../protocol/instructions';
import { formatCommand } from '../protocol/mnemonic';
import { GP } from '../protocol/parameter-numbers';
import { Status } from '../protocol/status';

const END_MARKER = command(0);
/** Bits of `codeProtection`. */
const Protection = { read: 1, write: 2 } as const;

/** A module's program memory. Writing needs the module to be held by `owner`. */
export class ProgramMemory {
  constructor(
    private readonly module: Module,
    private readonly owner: Lifetime | undefined,
  ) {}

  get size(): number {
    return this.module.model.programSize ?? Limit.instructions;
  }

  /** What a protected module answers is not known, so it is not asked. */
  async requireReadable(): Promise<void> {
    const { module } = this;
    module.station.requireCarried(command(Control.readProgram));
    if (!(await this.isProtected(Protection.read))) return;
    const text = `${module.where} protects its program from being read or verified. Setting codeProtection to 0 lifts that, and erases the program.`;
    throw new TmclError('TMCL_UNSUPPORTED', text);
  }

  async requireWritable(): Promise<void> {
    if (!(await this.isProtected(Protection.write))) return;
    const text = `${this.module.where} protects its program from being replaced. Set codeProtection to 0 first.`;
    throw new TmclError('TMCL_UNSUPPORTED', text);
  }

  async readAll(onProgress?: (count: number) => void): Promise<Command[]> {
    const commands: Command[] = [];
    while (commands.length < this.size) {
      const stored = await this.read(commands.length);
      if (isEnd(stored)) break;
      commands.push(stored);
      onProgress?.(commands.length);
    }
    return commands;
  }

  /** The first place where the memory differs from the program, in words. */
  async findDifference(
    program: readonly Command[],
    onProgress?: (count: number) => void,
  ): Promise<string | undefined> {
    for (const [address, wanted] of this.withEnd(program).entries()) {
      const stored = await this.read(address);
      const same = isEnd(wanted) ? isEnd(stored) : sameCommand(stored, wanted);
      if (!same)
        return `address ${address} holds ${describe(stored)} in place of ${describe(wanted)}`;
      onProgress?.(Math.min(address + 1, program.length));
    }
    return undefined;
  }

  /**
   * Resolves with download mode left, and false if the module executed an instruction instead.
   * Until all the rest is there the program begins with STOP, so half of one does nothing.
   */
  async write(program: readonly Command[], onProgress: (count: number) => void): Promise<boolean> {
    const { module, owner } = this;
    const [first = END_MARKER, ...rest] = this.withEnd(program);
    await module.request(command(Control.enterDownload), { owner });
    for (const [address, instruction] of [command(Op.STOP), ...rest].entries()) {
      if (!(await this.store(address, instruction))) return false;
      onProgress(Math.min(address + 1, program.length));
    }
    await module.request(command(Control.enterDownload), { owner });
    if (!(await this.store(0, first))) return false;
    await module.request(command(Control.leaveDownload), { owner });
    return true;
  }

  /** After a lost reply the write pointer is set again, so no instruction is stored twice. */
  private async store(address: number, instruction: Command): Promise<boolean> {
    const { module, owner } = this;
    for (let triesLeft = module.arbiter.retries; ; triesLeft--) {
      try {
        return (
          (await module.request(instruction, { owner, effect: 'once' })).status === Status.stored
        );
      } catch (error) {
        if (triesLeft <= 0 || !(hasCode(error, 'TMCL_OUTCOME_UNKNOWN') || wasLost(error)))
          throw error;
        await module.request(command(Control.enterDownload, 0, 0, address), { owner });
      }
    }
  }

  private async isProtected(against: number): Promise<boolean> {
    const { module, owner } = this;
    const protection = await ifPresent(module.read(getGlobal(GP.codeProtection), { owner }));
    return ((protection ?? 0) & against) !== 0;
  }

  private async read(address: number): Promise<Command> {
    const { module, owner } = this;
    const { stored } = await module.request(command(Control.readProgram, 0, 0, address), { owner });
    if (stored) return stored;
    throw new TmclError(
      'TMCL_UNSUPPORTED',
      `${module.where} gives its program memory in a layout that is not known.`,
    );
  }

  private withEnd(program: readonly Command[]): readonly Command[] {
    return program.length < this.size ? [...program, END_MARKER] : program;
  }
}

/** Memory that was never written may hold all ones, and no control command is ever stored. */
function isEnd({ opcode }: Command): boolean {
  return opcode === END_MARKER.opcode || opcode >= Control.stopProgram;
}

function describe(instruction: Command): string {
  return isEnd(instruction) ? 'the end mark' : formatCommand(instruction);
}

import type { Arbiter } from '../arbiter/arbiter';
import { hasCode, TmclError } from '../errors';
import type { Lifetime } from '../async/lifetime';
import { type Command, command, type Reply } from '../protocol/command';
import { Op } from '../protocol/instructions';
import { formatCommand } from '../protocol/mnemonic';
import { Bank } from '../protocol/parameter-numbers';
import { effectOf } from '../protocol/traits';
import type { Target } from '../transport/link';

/** All that a diagnosis may do to a module. What it refuses, or the link lacks, is undefined. */
export class Reader {
  constructor(
    private readonly arbiter: Arbiter,
    readonly target: Target,
    private readonly owner?: Lifetime,
  ) {}

  async ask(request: Command, retries?: number): Promise<Reply | undefined> {
    if (effectOf(request) !== 'read') {
      throw new TmclError('TMCL_INVALID_INPUT', `${formatCommand(request)} is not a read.`);
    }
    try {
      const options = { priority: 'poll', owner: this.owner, retries } as const;
      return await this.arbiter.request(this.target, request, options);
    } catch (error) {
      if (hasCode(error, 'TMCL_REJECTED', 'TMCL_UNSUPPORTED')) return undefined;
      throw error;
    }
  }

  async value(request: Command): Promise<number | undefined> {
    return (await this.ask(request))?.value;
  }

  axisParameter(number: number): Promise<number | undefined> {
    return this.value(command(Op.GAP, number));
  }

  setting(number: number): Promise<number | undefined> {
    return this.value(command(Op.GGP, number, Bank.settings));
  }
}

import { newRound } from '../arbiter/poller';
import { type Command, command } from '../protocol/command';
import { Op } from '../protocol/instructions';
import { AP } from '../protocol/parameter-numbers';
import type { Drive } from './drive';

/** What requests that are looked at together learn from the module. Many cost the frames of one. */
export class Survey {
  private readonly round = newRound((question) => this.drive.module.read(question));
  private caughtUp: Promise<void> | undefined;

  constructor(private readonly drive: Drive) {}

  catchUpWithProgram(): Promise<void> {
    return (this.caughtUp ??= this.drive.catchUpWithProgram());
  }

  position(): Promise<number> {
    return this.read(command(Op.GAP, AP.actualPosition, this.drive.number));
  }

  read(question: Command): Promise<number> {
    return this.round.read(question);
  }
}

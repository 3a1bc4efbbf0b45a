import type { Lifetime } from '../async/lifetime';
import type { Command } from '../protocol/command';
import { Control } from '../protocol/instructions';
import type { Request } from './request';

/** In download mode a module stores every command, even a stop. This keeps track of that mode. */
export class DownloadMode {
  /** From command 132 until 133 is confirmed. */
  mayBeOn = false;
  /** Whoever downloads. Only their requests are let through. */
  holder: Lifetime | undefined;

  private readonly isHolders = ({ owner }: Request): boolean => owner === this.holder;

  /** @param leave Queues command 133 ahead of everything. */
  constructor(private readonly leave: () => void) {}

  /** Picks the requests that may be sent, unless all may. */
  get filter(): ((request: Request) => boolean) | undefined {
    return this.holder && this.isHolders;
  }

  release(): void {
    this.holder = undefined;
    if (this.mayBeOn) this.leave();
  }

  noteFrame({ opcode }: Command): void {
    if (opcode === Control.enterDownload) this.mayBeOn = true;
  }

  /** @param storedByMistake Shows that someone has left the module in download mode. */
  noteReply({ opcode }: Command, storedByMistake: boolean): void {
    if (opcode === Control.leaveDownload) this.mayBeOn = false;
    if (storedByMistake) this.suspect();
  }

  suspect(): void {
    this.mayBeOn = true;
    this.leave();
  }
}

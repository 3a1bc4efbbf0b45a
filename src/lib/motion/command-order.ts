import { QUEUE_LIMIT } from '../arbiter/queue';
import { TmclError } from '../errors';
import type { Command } from '../protocol/command';
import { Control } from '../protocol/instructions';
import { startsMotion, startsProgram } from '../protocol/traits';

/**
 * Keeps one module's raw commands in the order in which they came. One that moves something has
 * checks to pass first, so without this it would be overtaken, also by the stop that follows it.
 */
export class CommandOrder {
  /** Counts the stops of all motors and of the program. */
  stops = 0;
  private lastMotion: Promise<void> | undefined;
  private waiting = 0;
  private readonly unsent = new Set<{ readonly command: Command; stopped: boolean }>();

  /** @param send Gets to know whether a stop has come for its command since this call. */
  inTurn<T>(command: Command, send: (wasStopped: () => boolean) => Promise<T>): Promise<T> {
    if (!startsMotion(command) && !startsProgram(command)) {
      return this.after(this.lastMotion, () => send(() => false));
    }
    const entry = { command, stopped: false };
    this.unsent.add(entry);
    const result = this.after(this.lastMotion, () => send(() => entry.stopped));
    const turn = Promise.allSettled([this.lastMotion, result]).then(() => {
      this.unsent.delete(entry);
      if (this.lastMotion === turn) this.lastMotion = undefined;
    });
    this.lastMotion = turn;
    return result;
  }

  /** A stop never waits for its turn. */
  noteStop(stop: Command): void {
    this.stops++;
    for (const entry of this.unsent) {
      const isSameMotor = stop.opcode !== Control.stopProgram && stop.motor === entry.command.motor;
      entry.stopped ||= isSameMotor || startsProgram(entry.command);
    }
  }

  private async after<T>(turn: Promise<void> | undefined, send: () => Promise<T>): Promise<T> {
    if (!turn) return send();
    if (this.waiting >= QUEUE_LIMIT) {
      throw new TmclError('TMCL_QUEUE_FULL', `${QUEUE_LIMIT} commands are waiting. Send fewer.`);
    }
    this.waiting++;
    await turn;
    this.waiting--;
    return send();
  }
}

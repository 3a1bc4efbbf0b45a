import { Fifo } from '../async/fifo';
import { type Command, sameCommand } from '../protocol/command';
import { Op } from '../protocol/instructions';
import { startsMotion, startsProgram } from '../protocol/traits';
import type { Priority, Request } from './request';

export const QUEUE_LIMIT = 10_000;

/** How many commands wait on a whole bus. Stops and polls are not counted, and never refused. */
export interface Backlog {
  commands: number;
}

/** One module's waiting requests: first in, first out within each priority. */
export class RequestQueue {
  private readonly waiting: Record<Priority, Fifo<Request>> = {
    stop: new Fifo(),
    command: new Fifo(),
    poll: new Fifo(),
  };
  /** Kept apart, so that a stop takes no longer for the reads that wait behind it. */
  private readonly starters = new Set<Request>();

  constructor(private readonly backlog: Backlog) {}

  get isEmpty(): boolean {
    const { stop, command, poll } = this.waiting;
    return stop.size + command.size + poll.size === 0;
  }

  first(priority: Priority, matching?: (request: Request) => boolean): Request | undefined {
    return this.waiting[priority].first(matching);
  }

  /** A copy, so that requests can be removed on the way. */
  all(...priorities: Priority[]): Request[] {
    return priorities.flatMap((priority) => this.waiting[priority].all());
  }

  hasStop(stop: Command): boolean {
    return this.first('stop', ({ command }) => sameCommand(command, stop)) !== undefined;
  }

  /** The requests that would undo this stop. */
  endedBy(stop: Command): Request[] {
    return [...this.starters].filter(
      ({ command }) =>
        startsProgram(command) || (stop.opcode === Op.MST && command.motor === stop.motor),
    );
  }

  add(request: Request): void {
    const { priority, command } = request;
    this.waiting[priority].add(request);
    if (priority !== 'command') return;
    this.backlog.commands++;
    if (startsMotion(command) || startsProgram(command)) this.starters.add(request);
  }

  /** One frame serves equal stops, so a flood of them needs no limit. One in flight is too early. */
  addStop(stop: Request, inFlight: Request | undefined, place: 'first' | 'last'): void {
    const twin = this.first(
      'stop',
      (it) => it !== inFlight && sameCommand(it.command, stop.command),
    );
    if (twin) {
      this.remove(twin);
      stop.absorb(twin);
    }
    if (place === 'first') this.waiting.stop.addFirst(stop);
    else this.waiting.stop.add(stop);
  }

  remove(request: Request): void {
    if (!this.waiting[request.priority].delete(request) || request.priority !== 'command') return;
    this.backlog.commands--;
    this.starters.delete(request);
  }
}

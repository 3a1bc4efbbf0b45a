import { sameCommand } from '../protocol/command';
import type { Priority, Request } from './request';

export const QUEUE_LIMIT = 10_000;

/** How many commands wait on a whole bus. Stops and polls are not counted, and never refused. */
export interface Backlog {
  commands: number;
}

/** One module's waiting requests: first in, first out within each priority. */
export class RequestQueue {
  private readonly waiting: Record<Priority, Set<Request>> = {
    stop: new Set(),
    command: new Set(),
    poll: new Set(),
  };

  constructor(private readonly backlog: Backlog) {}

  get isEmpty(): boolean {
    const { stop, command, poll } = this.waiting;
    return stop.size + command.size + poll.size === 0;
  }

  first(priority: Priority, matching?: (request: Request) => boolean): Request | undefined {
    for (const request of this.waiting[priority]) {
      if (!matching || matching(request)) return request;
    }
    return undefined;
  }

  /** A copy, so that requests can be removed on the way. */
  all(...priorities: Priority[]): Request[] {
    return priorities.flatMap((priority) => [...this.waiting[priority]]);
  }

  add(request: Request): void {
    this.waiting[request.priority].add(request);
    if (request.priority === 'command') this.backlog.commands++;
  }

  addFirstStop(request: Request): void {
    this.waiting.stop = new Set([request, ...this.waiting.stop]);
  }

  remove(request: Request): void {
    const removed = this.waiting[request.priority].delete(request);
    if (removed && request.priority === 'command') this.backlog.commands--;
  }

  /** Lets one frame serve equal stops, so that a flood of them needs no limit. */
  mergeInto(stop: Request, except: Request | undefined): void {
    const twin = this.first('stop', (it) => it !== except && sameCommand(it.command, stop.command));
    if (!twin) return;
    this.remove(twin);
    stop.absorb(twin);
  }
}

import { randomUUID } from 'node:crypto';
import { systemClock, type Timer } from '../lib/async/clock';
import { Lifetime } from '../lib/async/lifetime';
import type { Line } from '../lib/diagnosis/line';
import { Search, type SearchOptions } from '../lib/diagnosis/search';
import { hasCode, messageOf } from '../lib/errors';
import type { SearchEnd, SearchReply } from './search-reply';

/** A browser slows the timers of a hidden tab to one a second. */
const ABANDONED_AFTER_MS = 5000;

/** A search that a form has started. It goes on only for as long as the form keeps asking. */
export class SearchJob {
  readonly id = randomUUID();
  private readonly owner = new Lifetime();
  private readonly ended: Promise<void>;
  private running: { readonly line: Line; readonly search: Search } | undefined;
  private end: SearchEnd | undefined;
  private watchdog: Timer | undefined;

  constructor(findLine: (owner: Lifetime) => Promise<Line>, options: Omit<SearchOptions, 'owner'>) {
    this.renew();
    this.ended = this.run(findLine, options);
  }

  /** Where it stands. Asking keeps it going. */
  look(): SearchReply {
    const { id, end, running } = this;
    if (!end) this.renew();
    const line = running && { rate: running.line.rate, isShared: running.line.isShared };
    return { id, end, line, progress: running?.search.progress };
  }

  /** Resolves when the search has ended. */
  cancel(): Promise<void> {
    this.owner.end();
    return this.ended;
  }

  private async run(
    findLine: (owner: Lifetime) => Promise<Line>,
    options: Omit<SearchOptions, 'owner'>,
  ): Promise<void> {
    const { owner } = this;
    try {
      const line = await findLine(owner);
      this.running = { line, search: new Search(line, { ...options, owner }) };
      await this.running.search.run();
      this.end = { name: 'done' };
    } catch (error) {
      const wasCancelled = hasCode(error, 'TMCL_CANCELLED');
      this.end = wasCancelled ? { name: 'cancelled' } : { name: 'failed', why: messageOf(error) };
    } finally {
      this.watchdog?.cancel();
      owner.end();
    }
  }

  private renew(): void {
    this.watchdog?.cancel();
    this.watchdog = systemClock.after(ABANDONED_AFTER_MS, () => this.owner.end());
  }
}

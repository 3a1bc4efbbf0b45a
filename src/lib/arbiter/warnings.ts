import { Signal } from '../async/signal';

/** Noise can look like a reply, and a line can double one, but not this often. */
const UNASKED_REPLIES = 3;
const UNASKED_WITHIN_MS = 10_000;

/** Faults of an installation that fail no request. The user is told of each one once. */
export class LinkWarnings {
  readonly given = new Signal<string>();
  private readonly told = new Set<string>();
  private unasked = { sinceMs: -Infinity, count: 0 };

  constructor(private readonly link: string) {}

  sharedId(id: number): void {
    this.tell(
      `Two or more modules answer under CAN id ${id} on ${this.link}. All of them obey each command, and a reading may be any one's. Connect one at a time, and give each its own canId.`,
    );
  }

  unaskedReply(nowMs: number): void {
    if (nowMs - this.unasked.sinceMs > UNASKED_WITHIN_MS)
      this.unasked = { sinceMs: nowMs, count: 0 };
    if (++this.unasked.count !== UNASKED_REPLIES) return;
    this.tell(
      `Replies that nobody here asked for are arriving on ${this.link}, so readings may be wrong. Close any other program that talks to these modules, and check that no two share an address.`,
    );
  }

  private tell(text: string): void {
    if (this.told.has(text)) return;
    this.told.add(text);
    this.given.emit(text);
  }
}

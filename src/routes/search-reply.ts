import type { Rate } from '../lib/diagnosis/rates';
import type { Progress } from '../lib/diagnosis/search';

export type SearchEnd =
  { readonly name: 'done' | 'cancelled' } | { readonly name: 'failed'; readonly why: string };

/** What every route of a search answers with. */
export interface SearchReply {
  readonly id: string;
  /** Absent while it goes on. */
  readonly end?: SearchEnd;
  /** Both are absent until the search has its line. A shared one is in use by a deployed bus. */
  readonly line?: { readonly rate: Rate | undefined; readonly isShared: boolean };
  readonly progress?: Progress;
}

import type { SearchReply } from '../../../routes/search-reply';
import { AdminError, callAdmin } from '../../shared/admin';
import type { Settings } from '../../shared/settings';

const LOOK_INTERVAL_MS = 150;
const REPLACED = 404;

/** Runs a search, and shows each state of it. The last one has an `end`, whatever goes wrong. */
export async function followSearch(
  form: Settings,
  cancelled: AbortSignal,
  show: (state: SearchReply) => void,
): Promise<void> {
  let state: SearchReply = { id: '' };
  show(state);
  try {
    state = await callAdmin<SearchReply>('POST', 'searches', form);
    while (!state.end) {
      show(state);
      await new Promise((resolve) => setTimeout(resolve, LOOK_INTERVAL_MS));
      const route = `searches/${state.id}${cancelled.aborted ? '/cancel' : ''}`;
      state = await callAdmin<SearchReply>('POST', route);
    }
    show(state);
  } catch (error) {
    const wasReplaced = error instanceof AdminError && error.status === REPLACED;
    const why = (error as Error).message;
    show({ ...state, end: wasReplaced ? { name: 'cancelled' } : { name: 'failed', why } });
  }
}

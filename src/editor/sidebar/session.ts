import type { Ticket } from '../../lib/commissioning/tickets';
import type { Lifetime } from '../../lib/async/lifetime';
import { ignore } from '../../lib/async/single-flight';
import type { LeaseReply, LiveReply, StopReply } from '../../routes/replies';
import { callAdmin } from '../shared/admin';

const RENEW_MS = 100;
/** A browser has six connections to a server, and one must stay free for a stop. */
const MOST_RENEWALS_AT_ONCE = 2;

/** The browser's end of the routes of one axis. */
export class Session {
  readonly mayWrite = RED.user.hasPermission('tmcl.write');
  private ticket: Ticket | undefined;
  private seenUntilMs: number | undefined;
  private lastInTurn = Promise.resolve();
  private holding: Lifetime | undefined;

  constructor(readonly axisId: string) {}

  get<Reply>(route: string): Promise<Reply> {
    return callAdmin('GET', `axes/${encodeURIComponent(this.axisId)}/${route}`);
  }

  post<Reply>(route: string, body: object = {}): Promise<Reply> {
    return callAdmin('POST', `axes/${encodeURIComponent(this.axisId)}/${route}`, body);
  }

  /** For requests that take seconds on a slow line. Many at once would leave a stop no connection. */
  inTurn<Reply>(request: () => Promise<Reply>): Promise<Reply> {
    const reply = this.lastInTurn.then(request);
    this.lastInTurn = reply.then(ignore, ignore);
    return reply;
  }

  async look(): Promise<LiveReply> {
    const { seenUntilMs: after, ticket } = this;
    const live = await (this.mayWrite
      ? this.post<LiveReply>('live', { after })
      : this.get<LiveReply>(`watch${after ? `?after=${after}` : ''}`));
    this.seenUntilMs = live.ticket.atMs;
    // A stop may have brought a newer one meanwhile.
    if (this.ticket === ticket) this.ticket = live.ticket;
    return live;
  }

  /** For whatever can set the motor going. The runtime refuses it if it comes late or after a stop. */
  move<Reply>(route: string, body: object): Promise<Reply> {
    return this.post(route, { ...body, ticket: this.ticket });
  }

  /** The same for what may be a stop, after which the next press needs a new ticket. */
  async command(route: string, body: object): Promise<void> {
    this.ticket = (await this.move<StopReply>(route, body)).ticket;
  }

  /** A motion that goes on only while `held` lasts and this page keeps saying so. */
  async hold<Result>(route: string, body: object, held: Lifetime): Promise<Result> {
    this.letGo();
    this.holding = held;
    const lease = crypto.getRandomValues(new Uint32Array(4)).join('-');
    let renewals = 0;
    const renewing = setInterval(() => {
      if (renewals >= MOST_RENEWALS_AT_ONCE) return;
      renewals++;
      // Neither this nor the release has to arrive: the lease then runs out.
      void this.post('renew', { lease })
        .catch(ignore)
        .then(() => renewals--);
    }, RENEW_MS);
    const unsubscribe = held.onEnd(() => {
      clearInterval(renewing);
      this.post<StopReply>('release', { lease }).then(
        ({ ticket }) => (this.ticket = ticket),
        ignore,
      );
    });
    try {
      return (await this.move<LeaseReply<Result>>(route, { ...body, lease })).result;
    } finally {
      clearInterval(renewing);
      unsubscribe();
      if (this.holding === held) this.holding = undefined;
    }
  }

  get isHolding(): boolean {
    return this.holding !== undefined;
  }

  /** Ends the jog or tuning that this page holds, if any. */
  letGo(): void {
    this.holding?.end();
  }
}

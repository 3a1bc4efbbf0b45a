import type { Clock, Timer } from '../async/clock';
import type { Command, Reply } from '../protocol/command';
import type { Written } from '../transport/link';
import type { Step } from './exchange';
import { ReplyTimer } from './reply-timer';
import type { Priority, Request } from './request';
import { countRivals } from './rivals';
import type { Station } from './station';
import { noteIfStray } from './strays';
import type { LinkWarnings } from './warnings';
import type { Sender, Window } from './window';

export interface LaneContext {
  readonly clock: Clock;
  readonly timeoutMs: number;
  readonly window: Window;
  readonly warnings: LinkWarnings;
  isOpen(): boolean;
  send(station: Station, frame: Command): Written;
  /** A frame has had its reply or its time-out. */
  finished(station: Station, step: Step, sentAtMs: number, nowMs: number): void;
}

interface Turn {
  readonly station: Station;
  readonly request: Request;
}

interface Flight extends Turn {
  readonly frame: Command;
  readonly sentAtMs: number;
  /** Another address that gave a reply with this frame's opcode. */
  answeredAs: number | undefined;
}

/** Enough for the two checks before a move, and its MVP. */
const COMMANDS_PER_POLL = 3;
/** While others have traffic, silent modules get one time-out in this many. */
const TIMEOUTS_PER_PROBE = 15;

/** Modules that cannot be asked at once: those of a serial line, or of one CAN reply id. */
export class Lane implements Sender {
  readonly stations = new Map<number, Station>();
  isSilent = false;
  /** Stations with requests, and when each was last served at each priority. */
  private readonly busy = new Set<Station>();
  private readonly served: Record<Priority, WeakMap<Station, number>> = {
    stop: new WeakMap(),
    command: new WeakMap(),
    poll: new WeakMap(),
  };
  private readonly replyTimer: ReplyTimer<Flight>;
  private turns = 0;
  private flight: Flight | undefined;
  /** Has just passed its fence, which counts only if it goes next. */
  private proceeding: Turn | undefined;
  private commandsAheadOfPoll = 0;
  private pause: Timer | undefined;
  private lastAnswer: { station: Station; atMs: number } | undefined;
  private nextProbeAtMs = 0;

  constructor(private readonly context: LaneContext) {
    this.replyTimer = new ReplyTimer(context.clock, context.timeoutMs, (flight) => {
      this.land(flight, flight.request.exchange.onTimeout(), context.clock.nowMs());
      this.pump();
    });
  }

  get owesStop(): boolean {
    return this.longestWaiting('stop') !== undefined;
  }

  wake(station: Station): void {
    this.busy.add(station);
    this.pump();
  }

  claimProbe(station: Station): number {
    const { lastAnswer, context } = this;
    const nowMs = context.clock.nowMs();
    const intervalMs = TIMEOUTS_PER_PROBE * context.timeoutMs;
    const shared =
      lastAnswer && lastAnswer.station !== station && nowMs - lastAnswer.atMs < intervalMs;
    if (shared && nowMs < this.nextProbeAtMs) return this.nextProbeAtMs - nowMs;
    this.nextProbeAtMs = nowMs + intervalMs;
    return 0;
  }

  /** The caller pumps once it has passed on all that arrived together. */
  hear(reply: Reply): void {
    const { flight, stations } = this;
    const { clock, warnings } = this.context;
    const nowMs = clock.nowMs();
    if (!flight?.station.ledger.expects(reply) || !flight.station.mayHaveSent(reply)) {
      noteIfStray(reply, flight?.frame, [...stations.values()], warnings, nowMs);
    }
    if (!flight) return;
    const { station, request } = flight;
    if (station.mayHaveSent(reply)) {
      const rivals =
        reply.address === undefined
          ? countRivals(reply, station, stations.values(), flight.sentAtMs)
          : 0;
      const step = request.exchange.onReply(reply, nowMs, rivals);
      if (step.kind !== 'ignore') this.land(flight, step, nowMs);
    } else if (reply.opcode === flight.frame.opcode && !this.isLate(reply)) {
      flight.answeredAs = reply.address;
    }
  }

  pump(): void {
    if (!this.flight) this.context.window.offer(this);
    if (!this.flight) this.replyTimer.stop();
  }

  sendNext(): void {
    if (this.flight || !this.context.isOpen()) return;
    const turn = this.choose();
    if (!turn) return;
    const { clock, window } = this.context;
    const { station, request } = turn;
    const sentAtMs = clock.nowMs();
    const frame = station.frameFor(request, sentAtMs);
    const flight: Flight = { station, request, frame, sentAtMs, answeredAs: undefined };
    this.flight = flight;
    window.enter(this);
    if (this.context.send(station, frame) === 'full') {
      this.flight = undefined;
      station.notSent(request, frame);
      window.refused(this);
      return;
    }
    this.served[request.priority].set(station, ++this.turns);
    // Setting a timer takes a while, which is better spent with the frame on its way.
    if (this.flight === flight) this.replyTimer.watch(flight);
  }

  linkFailed(error: Error): void {
    this.replyTimer.stop();
    this.pause?.cancel();
    this.flight = this.proceeding = this.pause = undefined;
    for (const station of this.stations.values()) station.linkFailed(error);
  }

  private isLate(reply: Reply): boolean {
    return [...this.stations.values()].some(
      (station) => station.mayHaveSent(reply) && station.ledger.mayStillAnswer(reply),
    );
  }

  private land(flight: Flight, step: Step, nowMs: number): void {
    const { station, request } = flight;
    if (step.kind === 'answered') this.lastAnswer = { station, atMs: nowMs };
    if (step.kind === 'proceed') this.proceeding = flight;
    // Listeners may make requests here; the line stays taken until they all have had their say.
    station.finish(request, step, flight.answeredAs);
    if (this.flight !== flight) return;
    this.flight = undefined;
    this.context.window.leave(this);
    this.isSilent = station.presence.strikes > 0;
    if (station.isIdle) this.busy.delete(station);
    if (request.priority !== 'poll' && this.busy.size > 0) this.holdPollsBack();
    this.context.finished(station, step, flight.sentAtMs, nowMs);
  }

  /** The caller's next command comes a promise callback later; a poll must not slip in before it. */
  private holdPollsBack(): void {
    if (this.pause || !this.longestWaiting('poll')) return;
    this.pause = this.context.clock.after(0, () => {
      this.pause = undefined;
      this.pump();
    });
  }

  private choose(): Turn | undefined {
    const { proceeding } = this;
    this.proceeding = undefined;
    if (this.busy.size === 0) return undefined;
    const stop = this.longestWaiting('stop');
    if (stop) return stop;
    if (proceeding && proceeding.station.next(proceeding.request.priority) === proceeding.request) {
      return proceeding;
    }
    const command = this.longestWaiting('command');
    const poll = this.longestWaiting('poll');
    if (command && !(poll && this.commandsAheadOfPoll >= COMMANDS_PER_POLL)) {
      if (poll) this.commandsAheadOfPoll++;
      return command;
    }
    if (!command && this.pause) return undefined;
    this.commandsAheadOfPoll = 0;
    return poll;
  }

  /** Modules take turns. Among stops, the urgent go first, and of those the ones that are answered. */
  private longestWaiting(priority: Priority): Turn | undefined {
    let best: Turn | undefined;
    let bestRank = Infinity;
    for (const station of this.busy) {
      const request = station.next(priority);
      if (!request) continue;
      const roundsBehind =
        priority === 'stop' ? Number(station.presence.strikes > 0) + (request.isUrgent ? 0 : 2) : 0;
      const rank = (this.served[priority].get(station) ?? 0) + roundsBehind * (this.turns + 1);
      if (rank >= bestRank) continue;
      best = { station, request };
      bestRank = rank;
    }
    return best;
  }
}

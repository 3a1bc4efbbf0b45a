import { type Clock, settleWithin } from '../async/clock';
import type { Command, Reply } from '../protocol/command';
import { Control } from '../protocol/instructions';
import { Status } from '../protocol/status';
import { Signal } from '../async/signal';
import type { Link, Target, Written } from '../transport/link';
import { LinkKeeper, type LinkState } from './link-keeper';
import type { Step } from './exchange';
import { linkStuck } from './failures';
import { Lane } from './lane';
import type { Backlog } from './queue';
import type { RequestOptions } from './request';
import { Station } from './station';
import { LinkWarnings } from './warnings';
import { Window } from './window';

export interface ArbiterOptions {
  readonly link: Link;
  readonly clock: Clock;
  /** For one reply. By default derived from the link's speed, and at least 100. */
  readonly timeoutMs?: number;
  /** Further tries after the first (2). */
  readonly retries?: number;
}

export type Traffic =
  | { readonly kind: 'request'; readonly address: number; readonly command: Command }
  | { readonly kind: 'reply'; readonly reply: Reply }
  | { readonly kind: 'unanswered'; readonly address: number };

const SHORTEST_TIMEOUT_MS = 100;
const EXCHANGES_PER_TIMEOUT = 4;
const DEFAULT_RETRIES = 2;
const FLUSH_LIMIT_MS = 1000;
/** How long all modules may be silent before the connection itself is suspected. */
const RENEW_AFTER_MS = 2000;

/** One link and all requests on it: see docs/maintainers/architecture.md for the rules that it keeps. */
export class Arbiter {
  readonly link: Link;
  readonly clock: Clock;
  readonly timeoutMs: number;
  readonly retries: number;
  readonly keeper: LinkKeeper;
  readonly traffic = new Signal<Traffic>();
  /** The address of a module that has announced an arrival by itself (command 138). */
  readonly arrivalAnnounced = new Signal<number>();
  /** A text for the user, once for each fault of the installation that fails no request. */
  readonly warned: Signal<string>;
  /** `busyMs` adds up the time from each frame to its reply or time-out. */
  readonly counters = { frames: 0, retries: 0, timeouts: 0, busyMs: 0 };
  private readonly lanes = new Map<number, Lane>();
  private readonly backlog: Backlog = { commands: 0 };
  private readonly warnings: LinkWarnings;
  private readonly window: Window;
  private lastSignOfLifeMs = 0;

  constructor({ link, clock, timeoutMs, retries = DEFAULT_RETRIES }: ArbiterOptions) {
    this.link = link;
    this.clock = clock;
    this.retries = retries;
    this.timeoutMs =
      timeoutMs ??
      Math.max(SHORTEST_TIMEOUT_MS, Math.ceil(EXCHANGES_PER_TIMEOUT * link.exchangeMs));
    this.warnings = new LinkWarnings(link.name);
    this.warned = this.warnings.given;
    this.window = new Window({
      clock,
      timeoutMs: this.timeoutMs,
      exchangeMs: link.exchangeMs,
      stuck: () => this.keeper.fail(linkStuck(link.name)),
    });
    this.keeper = new LinkKeeper(link, clock, (replies) => this.hear(replies));
    this.keeper.changed.on((state) => this.onLinkState(state));
  }

  /** Commands that wait to be sent. */
  get queued(): number {
    return this.backlog.commands;
  }

  request(target: Target, command: Command, options?: RequestOptions): Promise<Reply> {
    return this.station(target).request(command, options);
  }

  station(target: Target): Station {
    const lane = this.lane(this.laneId(target.replyId));
    let station = lane.stations.get(target.address);
    if (!station) {
      const { clock, link, timeoutMs, retries, backlog } = this;
      station = new Station(target, {
        ...{ clock, link, timeoutMs, retries, backlog },
        useLink: () => this.keeper.use(),
        wake: (waking) => lane.wake(waking),
        claimProbe: (silent) => lane.claimProbe(silent),
      });
      lane.stations.set(target.address, station);
    }
    return station;
  }

  /** Delivers the stops that are owed if it can, fails whatever else waits, and releases the link. */
  async close(): Promise<void> {
    const stations = [...this.lanes.values()].flatMap((lane) => [...lane.stations.values()]);
    const owing = stations.filter(({ owesStop }) => owesStop);
    if (owing.length > 0 && !this.keeper.use()) {
      const flushed = Promise.all(owing.map((station) => station.flushStops()));
      await settleWithin(this.clock, FLUSH_LIMIT_MS, flushed);
    }
    await this.keeper.close();
  }

  /** Two modules that answer at once under one CAN id cause a bus error; others need not wait. */
  private laneId(replyId: number): number {
    return this.link.framing === 'can' ? replyId : 0;
  }

  private lane(id: number): Lane {
    let lane = this.lanes.get(id);
    if (!lane) {
      lane = new Lane({
        clock: this.clock,
        timeoutMs: this.timeoutMs,
        window: this.window,
        warnings: this.warnings,
        isOpen: () => this.keeper.state.name === 'open',
        send: (station, frame) => this.send(station.target, frame),
        finished: (station, step, sentAtMs, nowMs) => this.finished(station, step, sentAtMs, nowMs),
      });
      this.lanes.set(id, lane);
    }
    return lane;
  }

  private send(target: Target, command: Command): Written {
    if (this.link.send(target, command) === 'full') return 'full';
    this.counters.frames++;
    if (this.traffic.hasListeners) {
      this.traffic.emit({ kind: 'request', address: target.address, command });
    }
  }

  private hear(replies: readonly Reply[]): void {
    for (const reply of replies) {
      if (this.traffic.hasListeners) this.traffic.emit({ kind: 'reply', reply });
      if (reply.status !== Status.event) this.lanes.get(this.laneId(reply.host))?.hear(reply);
      else if (reply.opcode === Control.positionEvent) this.announce(reply);
    }
    for (const reply of replies) this.lanes.get(this.laneId(reply.host))?.pump();
  }

  private announce({ address }: Reply): void {
    if (address !== undefined) this.arrivalAnnounced.emit(address);
  }

  private finished(station: Station, step: Step, sentAtMs: number, nowMs: number): void {
    this.counters.busyMs += nowMs - sentAtMs;
    if (step.kind === 'proceed' && (station.ledger.rollCall?.modules ?? 1) > 1) {
      this.warnings.sharedId(station.target.address);
    }
    if (step.kind === 'answered' || step.kind === 'proceed') {
      this.lastSignOfLifeMs = nowMs;
      return;
    }
    this.counters.timeouts++;
    if (step.kind === 'retry') this.counters.retries++;
    this.traffic.emit({ kind: 'unanswered', address: station.target.address });
    const silentMs = nowMs - this.lastSignOfLifeMs;
    if (
      this.link.diesSilently &&
      station.presence.state === 'offline' &&
      silentMs > RENEW_AFTER_MS
    ) {
      this.keeper.renew();
    }
  }

  private onLinkState(state: LinkState): void {
    if (state.name === 'open') this.lastSignOfLifeMs = this.clock.nowMs();
    if ('error' in state) this.window.clear();
    for (const lane of this.lanes.values()) {
      if ('error' in state) lane.linkFailed(state.error);
      else lane.pump();
    }
  }
}

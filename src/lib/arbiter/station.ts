import type { Clock } from '../async/clock';
import type { TmclError } from '../errors';
import type { Lifetime } from '../async/lifetime';
import { type Command, command, type Reply } from '../protocol/command';
import { Control, Op } from '../protocol/instructions';
import { Bank, GP } from '../protocol/parameter-numbers';
import { isRejection, Status } from '../protocol/status';
import { effectOf, isStop } from '../protocol/traits';
import { Signal } from '../async/signal';
import type { Link, Target } from '../transport/link';
import { DownloadMode } from './download-mode';
import { Exchange, type Step } from './exchange';
import * as failures from './failures';
import { Ledger } from './ledger';
import { Presence } from './presence';
import { type Backlog, QUEUE_LIMIT, RequestQueue } from './queue';
import { type Executed, type Priority, Request, type RequestOptions } from './request';

/** What a station needs from its bus and its lane. */
export interface StationContext {
  readonly clock: Clock;
  readonly link: Link;
  readonly timeoutMs: number;
  readonly retries: number;
  readonly backlog: Backlog;
  /** Opens the link on first use, and gives the reason while it is known to be down. */
  useLink(): Error | undefined;
  /** There is something to send. */
  wake(station: Station): void;
  /** Claims the line for a silent module: 0 if granted, else how long until it may be. */
  claimProbe(station: Station): number;
}

const PROBE = command(Op.GGP, GP.tickTimer, Bank.settings);

/** One module as the bus sees it: its queue, its presence, and what becomes of each request. */
export class Station {
  readonly executed = new Signal<Executed>();
  readonly presence: Presence;
  readonly ledger: Ledger;
  /** For messages, such as "Module 3 on /dev/ttyUSB0". */
  readonly where: string;
  readonly isAscii: boolean;
  private readonly queue: RequestQueue;
  private readonly download = new DownloadMode(() => {
    const leave = this.create(command(Control.leaveDownload), { priority: 'stop' });
    this.queue.addStop(leave, this.inFlight, 'first');
  });
  private inFlight: Request | undefined;
  private lastSent: Request | undefined;
  private hasUntriedStop = false;

  constructor(
    readonly target: Target,
    private readonly context: StationContext,
  ) {
    this.where = `Module ${target.address} on ${context.link.name}`;
    this.isAscii = context.link.framing === 'ascii';
    this.ledger = new Ledger(context.link.framing, context.timeoutMs);
    this.queue = new RequestQueue(context.backlog);
    this.presence = new Presence({
      clock: context.clock,
      retries: context.retries,
      claimProbe: () => context.claimProbe(this),
      isMissed: () => this.owesStop || this.presence.changed.hasListeners,
      probe: () => {
        if (this.queue.isEmpty) this.queue.add(this.create(PROBE, {}));
        context.wake(this);
      },
    });
  }

  get isIdle(): boolean {
    return this.queue.isEmpty;
  }

  get owesStop(): boolean {
    return this.queue.first('stop') !== undefined;
  }

  /** A CAN reply has only the low byte of the id, and a special reply has no address at all. */
  mayHaveSent({ address }: Reply): boolean {
    return address === undefined || address === (this.target.address & 0xff);
  }

  /** For a job that must not begin unless the link can carry its last command. */
  requireCarried(command: Command): void {
    const refusal = this.context.link.refusal(this.target, command);
    if (refusal) throw refusal;
  }

  /** Resolves with a reply of status 100 or more; a refusal is TMCL_REJECTED. */
  request(command: Command, options: RequestOptions = {}): Promise<Reply> {
    const refusal = this.context.link.refusal(this.target, command);
    if (refusal) return Promise.reject(refusal);
    if (options.priority === 'stop') return this.requestStop(command);
    const obstacle = options.owner?.reason ?? this.obstacleTo(options.priority ?? 'command');
    if (obstacle) return Promise.reject(obstacle);
    const request = this.create(command, options);
    const outcome = request.outcome();
    request.whenOwnerEnds((reason) => this.withdraw(request, reason));
    this.queue.add(request);
    this.context.wake(this);
    return outcome;
  }

  /**
   * Lets only the requests of `holder` through until it ends, which a stop makes it do. Download
   * mode is left when it ends, whatever happens to the link in between.
   */
  hold(holder: Lifetime): void {
    holder.throwIfEnded();
    if (this.download.holder) throw failures.alreadyHeld(this.where);
    this.download.holder = holder;
    holder.onEnd(() => {
      this.download.release();
      this.context.wake(this);
    });
  }

  /** An earlier bus may have left the module in download mode, so that is ended first. */
  suspectDownloadMode(): void {
    if (!this.isAscii) this.download.suspect();
  }

  /** Gives the stops that are still owed one more try, and resolves when that is over. */
  async flushStops(): Promise<void> {
    const outcomes = this.queue.all('stop').map((stop) => stop.outcome());
    this.presence.grantProbe();
    this.context.wake(this);
    await Promise.allSettled(outcomes);
  }

  /** The request to serve next at this priority. Nothing passes an undelivered stop. */
  next(priority: Priority): Request | undefined {
    if (!this.presence.maySend) return undefined;
    const { queue } = this;
    if (priority === 'stop') return queue.first('stop', (it) => it.isUrgent) ?? queue.first('stop');
    return this.owesStop ? undefined : queue.first(priority, this.download.filter);
  }

  /** The frame that the lane is to send for this request now. */
  frameFor(request: Request, nowMs: number): Command {
    if (this.lastSent !== request) request.exchange.overtaken();
    this.inFlight = this.lastSent = request;
    if (request.priority === 'stop') this.hasUntriedStop = false;
    const frame = request.exchange.nextFrame(nowMs, this.download.mayBeOn);
    this.download.noteFrame(frame);
    return frame;
  }

  /** The link had no room for that frame, so the request waits as if it had not been chosen. */
  notSent(request: Request, frame: Command): void {
    this.inFlight = undefined;
    request.exchange.notSent(frame);
    if (request.priority === 'stop') this.hasUntriedStop = true;
  }

  /** The frame in flight has had its reply or its time-out. */
  finish(request: Request, step: Step, answeredAs: number | undefined): void {
    this.inFlight = undefined;
    if (step.kind === 'answered' || step.kind === 'proceed') this.presence.heard();
    else this.presence.strike(answeredAs);

    if (step.kind === 'answered') {
      this.answer(request, step.reply);
    } else if (request.withdrawnFor) {
      this.fail(request, request.withdrawnFor);
    } else if (step.kind === 'failed') {
      this.fail(
        request,
        failures.failed(step.failure, this.where, request.command, this.silence()),
      );
    }
    if (this.presence.isExhausted) this.goOffline();
  }

  /** The link is down or closed. Only stops outlast that. */
  linkFailed(error: Error): void {
    const { inFlight } = this;
    this.inFlight = this.lastSent = undefined;
    this.ledger.linkFailed();
    if (inFlight) {
      this.ledger.trouble();
      const unknown = inFlight.effect === 'once' && inFlight.exchange.timesSent > 0;
      this.fail(inFlight, unknown ? failures.outcomeUnknown(this.where, inFlight.command) : error);
    }
    this.failAll(error, 'stop', 'command', 'poll');
    this.presence.reset('unknown');
  }

  silence(): TmclError {
    return failures.silent(this.where, this.context.timeoutMs, this.presence.answeredAs);
  }

  private create(command: Command, options: RequestOptions): Request {
    const { priority = 'command', effect = effectOf(command), owner } = options;
    const retries = options.retries ?? this.context.retries;
    const clearsWay = command.opcode === Control.leaveDownload;
    const rules = {
      effect,
      retries,
      urgent: priority === 'stop' && (isStop(command) || clearsWay),
    };
    return new Request(new Exchange(command, rules, this.ledger), priority, effect, owner);
  }

  private obstacleTo(priority: Priority): Error | undefined {
    const { context, presence } = this;
    const linkDown = context.useLink();
    if (linkDown) return linkDown;
    if (priority === 'poll') return presence.state === 'offline' ? this.silence() : undefined;
    if (context.backlog.commands >= QUEUE_LIMIT) return failures.queueFull(context.link.name);
    return presence.askForProbe() === 0 ? undefined : this.silence();
  }

  private requestStop(stop: Command): Promise<Reply> {
    const { queue, download, presence } = this;
    const request = this.create(stop, { priority: 'stop' });
    const outcome = request.outcome();
    const isNew = !queue.hasStop(stop);
    this.hasUntriedStop ||= isNew;
    queue.addStop(request, this.inFlight, 'last');
    for (const queued of request.isUrgent ? queue.endedBy(stop) : []) {
      this.withdraw(queued, failures.overtaken(this.where, stop));
    }
    download.holder?.end(failures.overtaken(this.where, stop));

    const linkDown = this.context.useLink();
    if (linkDown) request.reject(linkDown);
    // A new stop is always tried; repeats of it must not let a dead module hog the line.
    else if (isNew) presence.grantProbe();
    else if (presence.askForProbe() > 0) request.reject(this.silence());
    this.context.wake(this);
    return outcome;
  }

  private answer(request: Request, reply: Reply): void {
    const storedByMistake = reply.status === Status.stored && !this.download.holder;
    // ASCII mode has no command that leaves download mode.
    if (!this.isAscii) this.download.noteReply(request.command, storedByMistake);
    if (storedByMistake && !this.isAscii && !request.wasStored) {
      // It was not executed, so it stays in the queue for one more try.
      request.wasStored = true;
      if (request.withdrawnFor) this.fail(request, request.withdrawnFor);
      return;
    }
    this.queue.remove(request);
    if (isRejection(reply.status) || storedByMistake) {
      return request.reject(failures.rejected(this.where, request.command, reply.status));
    }
    if (reply.status !== Status.stored) this.executed.emit(request.executed(reply));
    request.resolve(reply);
  }

  private withdraw(request: Request, reason: Error): void {
    if (request === this.inFlight) request.withdrawnFor ??= reason;
    else this.fail(request, reason);
  }

  /** A stop that fails is reported, and stays at the head of the queue. */
  private fail(request: Request, error: Error): void {
    if (request.priority !== 'stop') {
      this.queue.remove(request);
      const mayHaveRun = request.exchange.timesSent > 0 && !this.download.mayBeOn;
      if (mayHaveRun) this.executed.emit(request.executed(undefined));
    }
    request.reject(error);
  }

  private failAll(error: Error, ...priorities: Priority[]): void {
    for (const request of this.queue.all(...priorities)) this.fail(request, error);
  }

  private goOffline(): void {
    const silence = this.silence();
    if (!this.hasUntriedStop) this.failAll(silence, 'stop');
    this.failAll(silence, 'command', 'poll');
    this.presence.goOffline();
    if (this.hasUntriedStop) this.presence.grantProbe();
  }
}

import type { Clock } from '../clock';
import { TmclError } from '../errors';
import type { Lifetime } from '../lifetime';
import { type Command, command, type Reply, sameCommand } from '../protocol/command';
import { Control, Op } from '../protocol/instructions';
import { formatCommand } from '../protocol/mnemonic';
import { Bank, GP } from '../protocol/parameter-numbers';
import { isRejection, Status } from '../protocol/status';
import { effectOf, startsMotion, startsProgram } from '../protocol/traits';
import { Signal } from '../signal';
import type { Link, Target } from '../transport/link';
import { Exchange, type Step } from './exchange';
import { failed, outcomeUnknown, rejected, silent, wrongAddress } from './failures';
import { Ledger } from './ledger';
import { Presence } from './presence';
import { type Backlog, QUEUE_LIMIT, RequestQueue } from './queue';
import { type Priority, Request, type RequestOptions } from './request';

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

/** A command that has gone out; without a reply, nobody knows whether it was executed. */
export interface Executed {
  readonly command: Command;
  readonly reply: Reply | undefined;
  /** A copy of it went unanswered, so a flag that clears on reading may be lost. */
  readonly repeated: boolean;
  readonly sentAtMs: number;
}

/** One module as the bus sees it: its queue, its presence, and what becomes of each request. */
export class Station {
  readonly executed = new Signal<Executed>();
  readonly presence: Presence;
  readonly ledger: Ledger;
  /** For messages, such as "Module 3 on /dev/ttyUSB0". */
  readonly where: string;
  readonly isAscii: boolean;
  private readonly queue: RequestQueue;
  private inFlight: Request | undefined;
  private lastSent: Request | undefined;
  private holder: Lifetime | undefined;
  /** From command 132 until 133 is confirmed, the module would store even a stop. */
  private downloading = false;
  private probeGranted = false;
  private hasUntriedStop = false;
  private sentAtMs = 0;

  constructor(
    readonly target: Target,
    private readonly context: StationContext,
  ) {
    this.where = `Module ${target.address} on ${context.link.name}`;
    this.presence = new Presence(context.clock, context.retries);
    this.isAscii = context.link.framing === 'ascii';
    this.ledger = new Ledger(this.isAscii, context.timeoutMs);
    this.queue = new RequestQueue(context.backlog);
  }

  get isIdle(): boolean {
    return this.queue.isEmpty;
  }

  get owesStop(): boolean {
    return this.queue.first('stop') !== undefined;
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
    if (this.holder) {
      throw new TmclError('TMCL_QUEUE_FULL', `${this.where} is busy with another download.`);
    }
    this.holder = holder;
    holder.onEnd(() => {
      this.holder = undefined;
      this.leaveDownload();
      this.context.wake(this);
    });
  }

  /** Gives the stops that are still owed one more try, and resolves when that is over. */
  async flushStops(): Promise<void> {
    const outcomes = this.queue.all('stop').map((stop) => stop.outcome());
    this.probeGranted = true;
    this.context.wake(this);
    await Promise.allSettled(outcomes);
  }

  /** The request to serve next at this priority. Nothing passes an undelivered stop. */
  next(priority: Priority): Request | undefined {
    if (this.presence.state === 'offline' && !this.probeGranted) return undefined;
    if (priority === 'stop') return this.queue.first('stop');
    if (this.owesStop) return undefined;
    const { holder } = this;
    return this.queue.first(priority, holder && (({ owner }) => owner === holder));
  }

  /** The frame that the lane is to send for this request now. */
  frameFor(request: Request): Command {
    if (this.lastSent !== request) request.exchange.overtaken();
    this.inFlight = this.lastSent = request;
    this.sentAtMs = this.context.clock.nowMs();
    if (request.priority === 'stop') this.hasUntriedStop = false;
    const frame = request.exchange.nextFrame(this.sentAtMs, this.downloading);
    if (frame.opcode === Control.enterDownload) this.downloading = true;
    return frame;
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
      this.fail(request, failed(step.failure, this.where, request.command, this.silence()));
    }
    if (this.presence.isExhausted) this.goOffline();
  }

  /** The link is down or closed. Only stops outlast that. */
  linkFailed(error: Error): void {
    const { inFlight } = this;
    this.inFlight = this.lastSent = undefined;
    if (inFlight) {
      this.ledger.trouble();
      const unknown = inFlight.effect === 'once' && inFlight.exchange.timesSent > 0;
      this.fail(inFlight, unknown ? outcomeUnknown(this.where, inFlight.command) : error);
    }
    this.failAll(error, 'stop', 'command', 'poll');
    this.presence.forget();
    this.presence.become('unknown');
  }

  silence(): TmclError {
    const { answeredAs } = this.presence;
    return answeredAs === undefined
      ? silent(this.where, this.context.timeoutMs)
      : wrongAddress(this.where, answeredAs);
  }

  private create(command: Command, options: RequestOptions): Request {
    const { priority = 'command', effect = effectOf(command), owner } = options;
    const retries = options.retries ?? this.context.retries;
    const exchange = new Exchange(
      command,
      { effect, retries, urgent: priority === 'stop' },
      this.ledger,
    );
    return new Request(exchange, priority, effect, owner);
  }

  private obstacleTo(priority: Priority): Error | undefined {
    const linkDown = this.context.useLink();
    if (linkDown) return linkDown;
    if (priority === 'command' && this.context.backlog.commands >= QUEUE_LIMIT) {
      const text = `${QUEUE_LIMIT} requests are waiting on ${this.context.link.name}. Send fewer, or use a faster link.`;
      return new TmclError('TMCL_QUEUE_FULL', text);
    }
    if (this.presence.state !== 'offline') return undefined;
    return priority === 'command' && this.tryProbe() === 0 ? undefined : this.silence();
  }

  private requestStop(stop: Command): Promise<Reply> {
    const overtaken = new TmclError(
      'TMCL_CANCELLED',
      `${this.where}: cancelled by ${formatCommand(stop)}.`,
    );
    const request = this.create(stop, { priority: 'stop' });
    const outcome = request.outcome();
    const isNew = !this.queue.first('stop', (owed) => sameCommand(owed.command, stop));
    this.hasUntriedStop ||= isNew;
    this.queue.mergeInto(request, this.inFlight);
    this.queue.add(request);
    for (const queued of this.queue.all('command')) {
      if (isEndedBy(stop, queued.command)) this.withdraw(queued, overtaken);
    }
    this.holder?.end(overtaken);

    const linkDown = this.context.useLink();
    if (linkDown) {
      request.reject(linkDown);
    } else if (this.presence.state === 'offline') {
      // A new stop is always tried; repeats of it must not let a dead module hog the line.
      if (isNew) this.probeGranted = true;
      else if (this.tryProbe() > 0) request.reject(this.silence());
    }
    this.context.wake(this);
    return outcome;
  }

  private answer(request: Request, reply: Reply): void {
    const { command, exchange } = request;
    if (command.opcode === Control.leaveDownload) this.downloading = false;
    const storedByMistake = reply.status === Status.stored && !this.holder;
    if (storedByMistake && !request.wasStored) {
      // Someone left the module in download mode. The command was not executed: try once more.
      request.wasStored = this.downloading = true;
      this.leaveDownload();
      if (request.withdrawnFor) this.fail(request, request.withdrawnFor);
      return;
    }
    this.queue.remove(request);
    if (isRejection(reply.status) || storedByMistake) {
      return request.reject(rejected(this.where, command, reply.status));
    }
    if (reply.status !== Status.stored) {
      this.executed.emit({
        command,
        reply,
        repeated: exchange.timesSent > 1,
        sentAtMs: this.sentAtMs,
      });
    }
    request.resolve(reply);
  }

  private leaveDownload(): void {
    if (!this.downloading) return;
    const leave = this.create(command(Control.leaveDownload), { priority: 'stop' });
    this.queue.mergeInto(leave, this.inFlight);
    this.queue.addFirstStop(leave);
  }

  private withdraw(request: Request, reason: Error): void {
    if (request === this.inFlight) request.withdrawnFor ??= reason;
    else this.fail(request, reason);
  }

  /** A stop that fails is reported, and stays at the head of the queue. */
  private fail(request: Request, error: Error): void {
    if (request.priority !== 'stop') {
      this.queue.remove(request);
      if (request.exchange.timesSent > 0 && !this.downloading) {
        const { command } = request;
        this.executed.emit({ command, reply: undefined, repeated: true, sentAtMs: this.sentAtMs });
      }
    }
    request.reject(error);
  }

  private failAll(error: Error, ...priorities: Priority[]): void {
    for (const request of this.queue.all(...priorities)) this.fail(request, error);
  }

  private goOffline(): void {
    this.probeGranted = this.hasUntriedStop;
    if (!this.hasUntriedStop) this.failAll(this.silence(), 'stop');
    this.failAll(this.silence(), 'command', 'poll');
    this.presence.become('offline');
    this.presence.probeLater(() => this.probe());
  }

  /** 0 if the silent module may be tried now, else how long until it may be. */
  private tryProbe(): number {
    if (this.probeGranted) return 0;
    const waitMs = this.context.claimProbe(this);
    this.probeGranted = waitMs === 0;
    return waitMs;
  }

  private probe(): void {
    if (!this.owesStop && !this.presence.changed.hasListeners) return;
    const waitMs = this.tryProbe();
    if (waitMs > 0) return this.presence.probeLater(() => this.probe(), waitMs);
    if (this.queue.isEmpty) {
      this.queue.add(this.create(command(Op.GGP, GP.tickTimer, Bank.settings), {}));
    }
    this.context.wake(this);
  }
}

function isEndedBy(stop: Command, queued: Command): boolean {
  if (startsProgram(queued)) return true;
  return stop.opcode === Op.MST && queued.motor === stop.motor && startsMotion(queued);
}

import { QUEUE_LIMIT } from '../arbiter/queue';
import { Fifo } from '../async/fifo';
import type { Lifetime } from '../async/lifetime';
import { TmclError, toError } from '../errors';

let lastTicket = 0;

/** One counter for all buses, so that any two requests or stops can tell which came first. */
export function takeTicket(): number {
  return ++lastTicket;
}

/** One request, from its arrival to its one end. */
export interface Job {
  readonly ticket: number;
  /** Whether what it needs is there. Asked of the first job on a track. */
  mayBegin(): boolean;
  /** The module is this job's until the promise resolves. Never rejects. */
  begin(): Promise<void>;
  /** Ends a job that has not begun. */
  fail(error: Error): void;
}

/** A job that must wait holds up only those behind it on its track. */
export type Track<J extends Job = Job> = Fifo<J>;

export interface TurnOptions {
  /** From when the request came, for a caller that had to work its values out first. */
  readonly ticket?: number;
  /** The job is withdrawn if one of them ends before it has begun. */
  readonly owners?: readonly (Lifetime | undefined)[];
  /** By default the module's main track, on which nothing ever waits. */
  readonly on?: { readonly track: Track; mayBegin(): boolean };
}

/** Lets the next job begin, though this one is not over. */
export type GiveBack = () => void;

/** A module's one line of jobs. They begin in ticket order, one at a time. A stop is no job. */
export class Sequencer {
  private readonly main: Track = new Fifo();
  private readonly tracks = new Set<Track>();
  private working: Promise<void> | undefined;

  /** @param outage Why the module is known not to answer, if it is. */
  constructor(
    private readonly where: string,
    private readonly outage: () => Error | undefined,
  ) {}

  /** No job has the turn, and none could take it. */
  get isIdle(): boolean {
    return this.working === undefined;
  }

  submit<J extends Job>(job: J, track: Track<J>): void {
    if (track.size >= QUEUE_LIMIT) throw this.full();
    if (job.ticket < (track.first()?.ticket ?? 0)) track.addFirst(job);
    else track.add(job);
    this.tracks.add(track);
    this.wake();
  }

  /** Does the work in its turn, which lasts until the work is over or gives it back. */
  run<T>(work: (giveBack: GiveBack) => Promise<T>, options: TurnOptions = {}): Promise<T> {
    const { ticket = takeTicket(), owners = [], on } = options;
    const track = on?.track ?? this.main;
    return new Promise((resolve, reject) => {
      for (const owner of owners) owner?.throwIfEnded();
      const leave = (): void => {
        track.delete(job);
        for (const unsubscribe of subscriptions) unsubscribe?.();
      };
      const job: Job = {
        ticket,
        mayBegin: () => on?.mayBegin() ?? true,
        begin: () =>
          new Promise((giveBack) => {
            leave();
            const working = async (): Promise<T> => work(giveBack);
            void working()
              .then(resolve, (error: unknown) => reject(toError(error)))
              .then(giveBack);
          }),
        fail(error) {
          leave();
          reject(error);
        },
      };
      this.submit(job, track);
      const subscriptions = owners.map((owner) => owner?.onEnd((reason) => job.fail(reason)));
    });
  }

  /** Something has changed that a waiting job may need. */
  wake(): void {
    this.working ??= this.work();
  }

  async idle(): Promise<void> {
    while (this.working) await this.working;
  }

  /** Nothing is kept for later while the module is away. */
  failAll(error: Error): void {
    for (const track of this.tracks) for (const job of track.all()) job.fail(error);
  }

  full(): TmclError {
    const text = `${this.where} already has ${QUEUE_LIMIT} requests waiting. Send fewer.`;
    return new TmclError('TMCL_QUEUE_FULL', text);
  }

  private async work(): Promise<void> {
    // Lets `working` be set first, and requests of the same tick be seen together.
    await Promise.resolve();
    for (let job = this.next(); job; job = this.next()) {
      await job.begin();
      // Left to find it out one by one, the others would pile up behind their time-outs.
      const outage = this.outage();
      if (outage) this.failAll(outage);
    }
    this.working = undefined;
  }

  private next(): Job | undefined {
    let oldest: [Job, Track] | undefined;
    for (const track of this.tracks) {
      const job = track.first();
      if (!job) this.tracks.delete(track);
      else if (job.ticket < (oldest?.[0].ticket ?? Infinity) && job.mayBegin())
        oldest = [job, track];
    }
    oldest?.[1].delete(oldest[0]);
    return oldest?.[0];
  }
}

import { messageOf, TmclError } from '../errors';
import { Lifetime } from '../async/lifetime';
import type { Channel, ChannelListener, Written } from './link';

/** A port or socket from one open to its close. */
export interface Connection<Data> {
  /** Throws if the connection is broken. */
  write(data: Data): Written;
  /** Called once. Discards what is still unsent. */
  close(): Promise<void>;
}

/** The listener may be called at any time and any number of times; `life` ends when nobody listens. */
export type Connect<Data> = (
  listener: ChannelListener<Data>,
  life: Lifetime,
) => Promise<Connection<Data>>;

export function connectionLost(name: string, cause: unknown): TmclError {
  if (cause instanceof TmclError) return cause;
  const text = `Lost ${name} (${messageOf(cause)}). Check the cable and the power.`;
  return new TmclError('TMCL_NOT_CONNECTED', text, { cause });
}

interface Session<Data> {
  readonly life: Lifetime;
  readonly listener: ChannelListener<Data>;
  connection?: Connection<Data>;
}

/** Keeps the rules of `Channel` for any kind of connection, so that they are written once. */
export class ConnectingChannel<Data> implements Channel<Data> {
  private session: Session<Data> | undefined;
  private released = Promise.resolve();

  constructor(
    readonly name: string,
    readonly bitsPerSecond: number,
    private readonly connect: Connect<Data>,
    readonly diesSilently = false,
  ) {}

  open(listener: ChannelListener<Data>): Promise<void> {
    void this.close();
    const session = { life: new Lifetime(), listener };
    this.session = session;
    return new Promise((resolve, reject) => {
      session.life.onEnd(reject);
      this.start(session).then(resolve, (error: unknown) => {
        session.life.end(connectionLost(this.name, error));
      });
    });
  }

  write(data: Data): Written {
    const { session } = this;
    try {
      return session?.connection?.write(data);
    } catch (error) {
      if (session) this.lose(session, connectionLost(this.name, error));
    }
  }

  async close(): Promise<void> {
    const { session } = this;
    this.session = undefined;
    if (session) this.end(session, new TmclError('TMCL_CANCELLED', `${this.name} was closed.`));
    await this.released;
  }

  private async start(session: Session<Data>): Promise<void> {
    const { life, listener } = session;
    await this.released;
    life.throwIfEnded();
    const guarded: ChannelListener<Data> = {
      onData: (data) => {
        if (session.connection) listener.onData(data);
      },
      onLost: (error) => this.lose(session, error),
    };
    session.connection = await this.connect(guarded, life);
    if (life.reason) this.end(session, life.reason);
  }

  private lose(session: Session<Data>, error: TmclError): void {
    const wasOpen = session.connection !== undefined;
    this.end(session, error);
    if (!wasOpen) return;
    // Later, so that a failing write does not call back into whoever is writing.
    queueMicrotask(() => {
      if (this.session === session) session.listener.onLost(error);
    });
  }

  private end(session: Session<Data>, reason: Error): void {
    const { connection } = session;
    session.connection = undefined;
    session.life.end(reason);
    if (!connection) return;
    // A device that has gone may fail to close, and there is nothing more to do about it.
    this.released = Promise.allSettled([this.released, connection.close()]).then(() => undefined);
  }
}

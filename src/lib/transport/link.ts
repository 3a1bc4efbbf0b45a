import type { TmclError } from '../errors';
import type { Command, Reply } from '../protocol/command';

/** One module on a link. */
export interface Target {
  /** Serial address or CAN id. */
  readonly address: number;
  /** The CAN id of its replies. */
  readonly replyId: number;
}

/** `full`: the frame was not taken, since a queue has no room for it now. That is no failure. */
// eslint-disable-next-line @typescript-eslint/no-invalid-void-type -- most writers have no queue
export type Written = 'full' | void;

export interface LinkListener {
  /** All that one read gave, so that the bus has seen it before it sends again. */
  onReplies(replies: readonly Reply[]): void;
  /** The connection broke. Called at most once for each `open`, and never after `close`. */
  onLost(error: TmclError): void;
}

/** Carries commands and replies: a framing on top of a channel. It neither matches nor retries. */
export interface Link {
  /** For messages: the path, host or interface. */
  readonly name: string;
  readonly framing: 'binary' | 'ascii' | 'can';
  /** Wire time of one request and its reply; 0 where it is negligible or unknown. */
  readonly exchangeMs: number;
  /** The connection can break without `onLost`, so long silence is a reason to open it anew. */
  readonly diesSilently?: boolean;
  /** Rejects with a TmclError that names the cause and a remedy. May be called again after `close`. */
  open(listener: LinkListener): Promise<void>;
  /** Why this link cannot carry the command to that module, if it cannot. */
  refusal(target: Target, command: Command): TmclError | undefined;
  /** Never throws and never holds a frame back for later: a failure goes to `onLost`. */
  send(target: Target, command: Command): Written;
  /** Safe in any state, and abandons an `open` that is under way. Never rejects. */
  close(): Promise<void>;
}

export interface ChannelListener<Data> {
  /** A Buffer may be reused after the call. */
  onData(data: Data): void;
  onLost(error: TmclError): void;
}

/** A connection that knows nothing of TMCL. Its methods keep the same rules as those of `Link`. */
export interface Channel<Data> {
  readonly name: string;
  /** 0 where there is no wire, or its speed is unknown. */
  readonly bitsPerSecond: number;
  readonly diesSilently?: boolean;
  open(listener: ChannelListener<Data>): Promise<void>;
  write(data: Data): Written;
  close(): Promise<void>;
}

export interface CanFrame {
  readonly id: number;
  readonly data: Buffer;
}

export type ByteChannel = Channel<Buffer>;
/** Delivers data frames only. */
export type CanChannel = Channel<CanFrame>;

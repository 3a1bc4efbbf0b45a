import type { Clock } from '../../async/clock';
import { TmclError } from '../../errors';
import type { Command, Reply } from '../../protocol/command';
import { FRAME_BYTES } from '../../protocol/frames';
import { formatCommand } from '../../protocol/mnemonic';
import { GP } from '../../protocol/parameter-numbers';
import { Status } from '../../protocol/status';
import { Signal } from '../../async/signal';
import { LineSplitter } from '../line-splitter';
import type { ByteChannel, Link, LinkListener, Target } from '../link';
import { wireMs } from '../wire-time';
import { asciiText, LAST_ADDRESS, parseReplyLine, requestLine } from './ascii-lines';
import { Handshake } from './handshake';

/** A typical request, its echo and its reply. */
const EXCHANGE_BYTES = 45;
/** The modules' default, assumed behind a converter. */
const SLOWEST_BAUD_RATE = 9600;
/** For the module to think, and for a USB adapter to pass its answer on. */
const TURNAROUND_MS = 25;
const LONGEST_CLOSE_MS = 1500;
const STARTS_IN_ASCII = 1;

/** Lines of text, for modules that are in ASCII mode or can be switched to it. */
export class AsciiLink implements Link {
  readonly framing = 'ascii';
  readonly name: string;
  readonly exchangeMs: number;
  readonly diesSilently: boolean | undefined;
  private readonly handshakeMs: number;
  private readonly lines = new LineSplitter(/[\r\n]/);
  private readonly replied = new Signal<Reply>();
  /** Modules that answered their latest request. Any other may have restarted in binary mode. */
  private readonly answering = new Set<number>();
  /** Modules that were sent command 139, and whether they confirmed it. */
  private readonly switched = new Map<number, boolean>();
  private listener: LinkListener | undefined;
  private handshake: Handshake | undefined;
  /** A binary frame is on the line, where modules in ASCII mode take it for the start of a line. */
  private lineIsSpoilt = false;
  private awaited: number | undefined;
  private closing: Promise<void> | undefined;

  constructor(
    private readonly channel: ByteChannel,
    private readonly clock: Clock,
  ) {
    const baudRate = channel.bitsPerSecond || SLOWEST_BAUD_RATE;
    this.name = channel.name;
    this.diesSilently = channel.diesSilently;
    this.exchangeMs = wireMs(EXCHANGE_BYTES, baudRate);
    this.handshakeMs = wireMs(2 * FRAME_BYTES, baudRate) + TURNAROUND_MS;
  }

  async open(listener: LinkListener): Promise<void> {
    this.listener = listener;
    if (this.closing) await this.closing;
    if (this.listener !== listener)
      throw new TmclError('TMCL_CANCELLED', `${this.name} was closed.`);
    await this.channel.open({
      onData: (bytes) => this.receive(bytes),
      onLost: (error) => {
        this.forgetModules();
        if (!this.closing) this.listener?.onLost(error);
      },
    });
  }

  refusal({ address }: Target, command: Command): TmclError | undefined {
    if (address < 1 || address > LAST_ADDRESS) {
      const text = `Address ${address} has no letter in ASCII mode. Use 1 to ${LAST_ADDRESS}, or the binary protocol.`;
      return new TmclError('TMCL_INVALID_CONFIG', text);
    }
    if (asciiText(command) !== undefined) return undefined;
    const text = `Command ${formatCommand(command)} does not exist in ASCII mode. Set ${this.name} to the binary protocol.`;
    return new TmclError('TMCL_UNSUPPORTED', text);
  }

  send({ address }: Target, command: Command): void {
    this.dropHandshake();
    const text = asciiText(command);
    if (text === undefined || !this.listener || this.closing) return;
    if (this.answering.delete(address)) {
      this.writeLine(address, text);
      return;
    }
    this.handshake = new Handshake({
      address,
      clock: this.clock,
      answerMs: this.handshakeMs,
      write: (frame) => {
        if (!this.switched.has(address)) this.switched.set(address, false);
        this.lineIsSpoilt = true;
        this.channel.write(frame);
      },
      onDone: (confirmed) => {
        this.handshake = undefined;
        if (confirmed) this.switched.set(address, true);
        this.writeLine(address, text);
      },
    });
  }

  close(): Promise<void> {
    this.listener = undefined;
    this.dropHandshake();
    this.closing ??= this.restoreModes().then(async () => {
      this.forgetModules();
      await this.channel.close();
      this.closing = undefined;
    });
    return this.closing;
  }

  private receive(bytes: Buffer): void {
    // Until the command is out, a reply can only be a late one to something else.
    if (this.handshake) {
      this.handshake.hear(bytes);
      return;
    }
    const replies = this.lines.push(bytes).flatMap((line) => parseReplyLine(line) ?? []);
    for (const reply of replies) {
      this.answering.add(reply.address);
      if (reply.address !== this.awaited) continue;
      this.awaited = undefined;
      this.replied.emit(reply);
    }
    if (replies.length > 0 && !this.closing) this.listener?.onReplies(replies);
  }

  private writeLine(address: number, text: string): void {
    const line = (this.lineIsSpoilt ? '\r' : '') + requestLine(address, text);
    this.lineIsSpoilt = false;
    this.awaited = address;
    this.lines.clear();
    this.channel.write(Buffer.from(line, 'latin1'));
  }

  /** Other software expects a module in the mode that it starts in. */
  private async restoreModes(): Promise<void> {
    const endMs = this.clock.nowMs() + LONGEST_CLOSE_MS;
    if (this.awaited !== undefined) await this.nextReply();
    for (const [address, confirmed] of this.switched) {
      if (this.clock.nowMs() > endMs) return;
      if (confirmed || (await this.startsInBinary(address))) await this.ask(address, 'BIN');
    }
  }

  private async startsInBinary(address: number): Promise<boolean> {
    const reply = await this.ask(address, `GGP ${GP.asciiMode}, 0`);
    return reply?.status === Status.ok && !(reply.value & STARTS_IN_ASCII);
  }

  private ask(address: number, text: string): Promise<Reply | undefined> {
    const reply = this.nextReply();
    this.writeLine(address, text);
    return reply;
  }

  private nextReply(): Promise<Reply | undefined> {
    return new Promise((resolve) => {
      const finish = (reply?: Reply): void => {
        timer.cancel();
        unsubscribe();
        resolve(reply);
      };
      const timer = this.clock.after(this.exchangeMs + TURNAROUND_MS, () => finish());
      const unsubscribe = this.replied.on(finish);
    });
  }

  private dropHandshake(): void {
    this.handshake?.cancel();
    this.handshake = undefined;
  }

  private forgetModules(): void {
    this.dropHandshake();
    this.answering.clear();
    this.switched.clear();
    this.awaited = undefined;
  }
}

import { type Clock, sleep } from '../../async/clock';
import type { Lifetime } from '../../async/lifetime';
import { TmclError } from '../../errors';
import type { ByteChannel } from '../link';

/** How a Lawicel stick refuses a line. */
const BELL = 0x07;
/** A CANable acknowledges nothing, so each command is given time instead. */
const SETTLE_MS = 20;
/** A stick that is built on an Arduino restarts when its port is opened. */
const BOOT_MS = 2000;
const ROUNDS_PER_GREETING = 10;
/** One BELL may be a late one for closing a channel that was closed already. */
const SET_UP_TRIES = 3;

/** The commands of a Lawicel stick, from one opening of its port to the closing. */
export class SlcanStick {
  /** It has sent a BELL since this was last reset. */
  hasRefused = false;
  private hasSpoken = false;

  /** @param bitRateCommand Such as `S8`. */
  constructor(
    private readonly serial: ByteChannel,
    private readonly bitRateCommand: string,
    private readonly clock: Clock,
  ) {}

  hear(bytes: Buffer): void {
    this.hasSpoken = true;
    this.hasRefused ||= bytes.includes(BELL);
  }

  say(line: string): void {
    this.serial.write(Buffer.from(`${line}\r`, 'latin1'));
  }

  async setUp(life: Lifetime): Promise<void> {
    await this.greet(life);
    for (let tries = 0; tries < SET_UP_TRIES; tries++) {
      await this.command('C', life);
      this.hasRefused = false;
      await this.command(this.bitRateCommand, life);
      if (await this.command('O', life)) return;
    }
    throw this.refusal('to open its CAN channel. Check that it offers this bit rate');
  }

  /** Closing aborts the frames that it still repeats. The rest revives one that has restarted. */
  setUpAgain(): void {
    this.say(`C\r${this.bitRateCommand}\rO`);
  }

  async close(): Promise<void> {
    this.say('C');
    await this.settle();
    await this.serial.close();
  }

  refusal(what: string): TmclError {
    const text = `The slcan stick on ${this.serial.name} refuses ${what}, and plug it in anew.`;
    return new TmclError('TMCL_NOT_CONNECTED', text);
  }

  /** Asks for its version, which even a CANable tells. One that never does may still work. */
  private async greet(life: Lifetime): Promise<void> {
    const endMs = this.clock.nowMs() + BOOT_MS;
    for (let round = 0; !this.hasSpoken && this.clock.nowMs() < endMs; round++) {
      life.throwIfEnded();
      // The empty line ends whatever the last user of the stick left unfinished.
      if (round % ROUNDS_PER_GREETING === 0) this.say('\rV');
      await this.settle();
    }
  }

  /** Whether nothing has been refused. */
  private async command(line: string, life: Lifetime): Promise<boolean> {
    life.throwIfEnded();
    this.say(line);
    await this.settle();
    life.throwIfEnded();
    return !this.hasRefused;
  }

  private settle(): Promise<void> {
    return sleep(this.clock, SETTLE_MS);
  }
}

import type { Executed, Priority } from '../arbiter/request';
import type { Station } from '../arbiter/station';
import type { Clock, Timer } from '../async/clock';
import { type Command, command } from '../protocol/command';
import { Op } from '../protocol/instructions';
import { Bank, GP, IP, PROGRAM_RUNS } from '../protocol/parameter-numbers';
import { ignore, singleFlight } from '../async/single-flight';
import { getGlobal, ifPresent } from './reads';
import { compareTicks, type TickReading, trustedForMs } from './uptime';

/** As the period of a timer that is not in use, this does nothing, and a restart wipes it. */
const MARK = command(Op.SGP, IP.timer2Period, Bank.interrupts, 2_000_000_011);
const READ_MARK = command(Op.GGP, MARK.type, MARK.motor);

/** Finds restarts by the module's millisecond counter. */
export class RestartWatch {
  private last: TickReading | undefined;
  private counter: 'unprobed' | 'present' | 'absent' = 'unprobed';
  private suspected = false;
  /** Since the last reading another module may have been plugged in. */
  private afterOutage = false;
  private followUp: Timer | undefined;
  private readonly confirm = singleFlight(async () => {
    const restarted = !(await this.programPresetCounter());
    this.suspected = false;
    if (restarted) this.onRestart();
  });

  constructor(
    private readonly station: Station,
    private readonly clock: Clock,
    private readonly onRestart: () => void,
  ) {}

  /** Any restart so far has been announced when this resolves. */
  async check(priority: Priority): Promise<void> {
    if (this.counter === 'absent') {
      if (!this.afterOutage) return;
      this.afterOutage = false;
      this.onRestart();
      return;
    }
    const reading = this.station.request(getGlobal(GP.tickTimer), { priority });
    const reply = await (this.counter === 'present' ? reading : ifPresent(reading));
    this.counter = reply ? 'present' : 'absent';
    this.afterOutage = false;
    if (this.suspected) await this.confirm();
  }

  /** A program that starts by itself and sets the counter looks just like a restart, but for a mark. */
  async expectProgram(): Promise<void> {
    if (!(await this.read(getGlobal(GP.autoStart))) || (await this.read(READ_MARK)) !== 0) return;
    await this.station.request(MARK);
  }

  noteOutage(): void {
    this.afterOutage = this.counter !== 'unprobed';
  }

  /** The restart is known by other means: the next reading starts afresh. */
  forget(): void {
    this.last = undefined;
    this.suspected = false;
    this.counter = 'unprobed';
    this.afterOutage = false;
    this.followUp?.cancel();
  }

  observe({ command, reply, sentAtMs }: Executed): void {
    if (command.type !== GP.tickTimer || command.motor !== Bank.settings) return;
    if (command.opcode === Op.SGP || command.opcode === Op.AGP) this.last = undefined;
    if (!reply || (command.opcode !== Op.GGP && command.opcode !== Op.SGP)) return;
    const ticksMs = command.opcode === Op.GGP ? reply.value : command.value;
    const reading = { ticksMs, sentAtMs, answeredAtMs: this.clock.nowMs() };
    const verdict = this.last ? compareTicks(this.last, reading) : 'steady';
    this.suspected ||= verdict === 'restarted' || (verdict === 'jumped' && this.afterOutage);
    this.last = reading;
    this.followUp?.cancel();
    // Should this fail, the outage brings a check of its own.
    this.followUp = this.clock.after(trustedForMs(reading), () => {
      this.check('poll').catch(ignore);
    });
  }

  /** A program that has run, though it does not start by itself, rules a restart out. */
  private async programPresetCounter(): Promise<boolean> {
    const autostart = await this.read(getGlobal(GP.autoStart));
    if (autostart !== 0) return (await this.read(READ_MARK)) === MARK.value;
    if ((await this.read(getGlobal(GP.applicationStatus))) === PROGRAM_RUNS) return true;
    return ((await this.read(getGlobal(GP.programCounter))) ?? 0) !== 0;
  }

  private async read(request: Command): Promise<number | undefined> {
    return (await ifPresent(this.station.request(request)))?.value;
  }
}

import type { Priority } from '../bus/request';
import type { Executed, Station } from '../bus/station';
import type { Clock, Timer } from '../clock';
import { Op } from '../protocol/instructions';
import { Bank, GP } from '../protocol/parameter-numbers';
import { ignore, singleFlight } from '../single-flight';
import { getGlobal, ifPresent } from './reads';
import { compareTicks, type TickReading, trustedForMs } from './uptime';

/** Finds restarts by the module's millisecond counter, which needs no write to the module. */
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
      return this.onRestart();
    }
    const reply = await ifPresent(this.station.request(getGlobal(GP.tickTimer), { priority }));
    this.counter = reply ? 'present' : 'absent';
    this.afterOutage = false;
    if (this.suspected) await this.confirm();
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

  /** Programs may set the counter. One that has run, though it does not start by itself, rules a restart out. */
  private async programPresetCounter(): Promise<boolean> {
    const read = async (parameter: number): Promise<number | undefined> =>
      (await ifPresent(this.station.request(getGlobal(parameter))))?.value;
    if ((await read(GP.autoStart)) !== 0) return false;
    return (await read(GP.applicationStatus)) === 1 || ((await read(GP.programCounter)) ?? 0) !== 0;
  }
}

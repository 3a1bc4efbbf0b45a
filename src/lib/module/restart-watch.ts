import type { Executed, Priority } from '../arbiter/request';
import type { Station } from '../arbiter/station';
import type { Clock, Timer } from '../async/clock';
import { ignore, singleFlight } from '../async/single-flight';
import { type Command, command } from '../protocol/command';
import { Op } from '../protocol/instructions';
import { AP, Bank, GP, IP, PROGRAM_RUNS } from '../protocol/parameter-numbers';
import type { ModuleMemory } from './memory';
import { getGlobal, ifPresent } from './reads';
import { compareTicks, type TickReading, trustedForMs } from './uptime';

const TIMER_MARK = command(Op.SGP, IP.timer2Period, Bank.interrupts, 2_000_000_011);
/**
 * Values in RAM that do nothing where they take the place of a 0, and that a restart wipes. The
 * last is for firmware with no global parameters, and counts only while coolStep is on.
 */
const MARKS = [
  TIMER_MARK,
  command(Op.SGP, 255, Bank.variables, TIMER_MARK.value),
  command(Op.SAP, AP.coolStepHysteresis, 0, 15),
];

/** Finds restarts by the module's millisecond counter, or where it has none by a mark in its RAM. */
export class RestartWatch {
  private hasTicks: boolean | undefined;
  private isSuspected = false;
  private latest: TickReading | undefined;
  /** Since the last look another module may have been plugged in. */
  private isAfterOutage = true;
  private followUp: Timer | undefined;
  private readonly checkMarkOnce = singleFlight(() => this.checkMark());
  private readonly confirm = singleFlight(async () => {
    const restarted = !(await this.programPresetCounter());
    this.isSuspected = false;
    this.memory.witness = this.latest && { ticks: this.latest };
    if (restarted) this.onRestart();
  });

  constructor(
    private readonly station: Station,
    private readonly clock: Clock,
    private readonly memory: ModuleMemory,
    private readonly onRestart: () => void,
  ) {}

  /** Any restart so far has been announced when this resolves. */
  async check(priority: Priority): Promise<void> {
    if (this.hasTicks !== false) {
      const reading = this.station.request(getGlobal(GP.tickTimer), { priority });
      this.hasTicks = (await (this.hasTicks ? reading : ifPresent(reading))) !== undefined;
    }
    if (!this.hasTicks) await this.checkMarkOnce();
    this.isAfterOutage = false;
    if (this.isSuspected) await this.confirm();
  }

  /** A check, before a program runs. One that sets the counter looks like a restart, but for a mark. */
  async expectProgram(): Promise<void> {
    // Placed anew, the mark would hide the restart that has wiped it.
    if (this.memory.hasProgramMark) await this.check('command');
    this.memory.hasProgramMark = false;
    const isMarked = this.hasTicks === true && (await this.place(TIMER_MARK));
    // The mark says nothing of a restart that came before it.
    await this.check('command');
    this.memory.hasProgramMark = isMarked;
  }

  noteOutage(): void {
    this.isAfterOutage = true;
  }

  /** The restart is known by other means: the next look starts afresh. */
  forget(): void {
    this.memory.witness = this.hasTicks = undefined;
    this.isSuspected = false;
    this.close();
  }

  close(): void {
    this.followUp?.cancel();
  }

  observe({ command, reply, sentAtMs }: Executed): void {
    const { memory } = this;
    const witness = typeof memory.witness === 'object' ? memory.witness : undefined;
    if (witness && 'mark' in witness && overwrites(command, witness.mark))
      memory.witness = undefined;
    if (command.type !== GP.tickTimer || command.motor !== Bank.settings) return;
    const isWrite = command.opcode === Op.SGP || command.opcode === Op.AGP;
    if (isWrite) memory.witness = undefined;
    if (!reply || (command.opcode !== Op.GGP && command.opcode !== Op.SGP)) return;
    const ticksMs = isWrite ? command.value : reply.value;
    const ticks = { ticksMs, sentAtMs, answeredAtMs: this.clock.nowMs() };
    const last = witness && 'ticks' in witness && !isWrite ? witness.ticks : undefined;
    const verdict = last ? compareTicks(last, ticks) : 'steady';
    this.isSuspected ||= verdict === 'restarted' || (verdict === 'jumped' && this.isAfterOutage);
    this.latest = ticks;
    // A suspicion must outlive a deploy that comes before it is confirmed. And an equal reading may
    // be a duplicate, which is older than it seems.
    if (!this.isSuspected && ticksMs !== last?.ticksMs) memory.witness = { ticks };
    this.followUp?.cancel();
    // Should this fail, the outage brings a check of its own.
    this.followUp = this.clock.after(trustedForMs(ticks), () => {
      this.check('poll').catch(ignore);
    });
  }

  /** With no place for a mark, every outage counts as a restart. */
  private async checkMark(): Promise<void> {
    const { memory } = this;
    const { witness } = memory;
    if (witness === 'none' && !this.isAfterOutage) return;
    if (typeof witness === 'object' && 'mark' in witness) {
      if ((await this.read(readingOf(witness.mark))) === witness.mark.value) return;
    }
    if (memory.witness) this.onRestart();
    memory.witness = undefined;
    for (const mark of MARKS) {
      if (!(await this.place(mark))) continue;
      memory.witness = { mark };
      return;
    }
    memory.witness = 'none';
  }

  /** Whether the mark is there now. A value of somebody else's is left alone. */
  private async place(mark: Command): Promise<boolean> {
    const present = await this.read(readingOf(mark));
    if (present !== 0) return present === mark.value;
    await this.read(mark);
    return (await this.read(readingOf(mark))) === mark.value;
  }

  /** The mark decides. Without one, a program that has run and does not start by itself rules a restart out. */
  private async programPresetCounter(): Promise<boolean> {
    if (this.memory.hasProgramMark) {
      const mark = await this.read(readingOf(TIMER_MARK));
      if (mark === TIMER_MARK.value || mark === 0) return mark !== 0;
    }
    if ((await this.read(getGlobal(GP.autoStart))) !== 0) return false;
    if ((await this.read(getGlobal(GP.applicationStatus))) === PROGRAM_RUNS) return true;
    return ((await this.read(getGlobal(GP.programCounter))) ?? 0) !== 0;
  }

  private async read(request: Command): Promise<number | undefined> {
    return (await ifPresent(this.station.request(request)))?.value;
  }
}

function readingOf({ opcode, type, motor }: Command): Command {
  return command(opcode === Op.SGP ? Op.GGP : Op.GAP, type, motor);
}

function overwrites({ opcode, type, motor, value }: Command, mark: Command): boolean {
  return (
    opcode === mark.opcode && type === mark.type && motor === mark.motor && value !== mark.value
  );
}

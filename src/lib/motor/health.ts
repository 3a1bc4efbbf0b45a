import type { Executed, Priority } from '../arbiter/request';
import { Signal } from '../async/signal';
import type { TmclError } from '../errors';
import { ifPresent } from '../module/reads';
import { type Command, command, sameCommand } from '../protocol/command';
import { Op } from '../protocol/instructions';
import { AnalogPort, AP, PortBank } from '../protocol/parameter-numbers';
import { driverFault, supplyFault } from './faults';
import type { MotorBasics } from './basics';

interface Gauge {
  readonly request: Command;
  applies(): boolean;
  faultAt(value: number): TmclError | undefined;
  readAtMs: number;
  /** The time that moves which followed one another at once have taken since. */
  motionMs: number;
  fault?: TmclError;
  isAbsent?: boolean;
}

/** Of motion, between two readings. */
const INTERVAL_MS = 250;
/** However little of the time was motion, and at rest. */
const LONGEST_INTERVAL_MS = 1000;
const UNITS_PER_VOLT = 10;

/**
 * The counter runs on while the driver is shut down or has no supply. These are read by the clock
 * and belong to no command, and a reading counts whoever asked for it.
 */
export class Health {
  readonly failed = new Signal<TmclError>();
  private readonly gauges: Gauge[];

  constructor(private readonly motor: MotorBasics) {
    const { module, number, where } = motor;
    const unread = { readAtMs: -Infinity, motionMs: 0 };
    this.gauges = [
      {
        ...unread,
        request: command(Op.GAP, AP.driverStatusFlags, number),
        applies: () => module.has('driverStatusFlags'),
        faultAt: (flags) => driverFault(where, flags),
      },
      {
        ...unread,
        request: command(Op.GIO, AnalogPort.supply, PortBank.analog),
        applies: () => motor.checks.minSupplyVolts > 0 && !!module.model.supplyAndTemperature,
        faultAt(value) {
          const [volts, least] = [value / UNITS_PER_VOLT, motor.checks.minSupplyVolts];
          return volts < least ? supplyFault(where, volts, least) : undefined;
        },
      },
    ];
  }

  /** Of the reading that is oldest. */
  get readAtMs(): number {
    return Math.min(...this.inUse().map(({ readAtMs }) => readAtMs));
  }

  /** For a move that follows the last one at once: the time between the two was no motion. */
  noteMotion(durationMs: number): void {
    for (const gauge of this.gauges) gauge.motionMs += durationMs;
  }

  /** @param isAllMotion False where `noteMotion` tells how much of the time was. */
  async readOverdue(isAllMotion: boolean): Promise<void> {
    for (const gauge of this.inUse()) {
      const ageMs = this.motor.module.clock.nowMs() - gauge.readAtMs;
      const motionMs = isAllMotion ? ageMs : Math.min(ageMs, gauge.motionMs);
      if (motionMs >= INTERVAL_MS || ageMs >= LONGEST_INTERVAL_MS)
        await this.readGauge(gauge, 'poll');
    }
  }

  /** For a look that has time to spare. */
  async readOldest(): Promise<void> {
    const { readAtMs } = this;
    const oldest = this.inUse().find((gauge) => gauge.readAtMs === readAtMs);
    if (oldest) await this.readGauge(oldest, 'poll');
  }

  /**
   * Gives the fault that there is now, if any.
   * @param which `failed` costs no frame on a healthy module.
   */
  async read(which: 'all' | 'failed'): Promise<TmclError | undefined> {
    for (const gauge of this.inUse()) {
      if (which === 'all' || gauge.fault) await this.readGauge(gauge, 'command');
      if (gauge.fault) return gauge.fault;
    }
    return undefined;
  }

  observe({ command, reply, sentAtMs }: Executed): void {
    const gauge = this.gauges.find(({ request }) => sameCommand(request, command));
    if (!reply || !gauge?.applies()) return;
    Object.assign(gauge, { readAtMs: sentAtMs, motionMs: 0, fault: gauge.faultAt(reply.value) });
    if (gauge.fault) this.failed.emit(gauge.fault);
  }

  private inUse(): Gauge[] {
    return this.gauges.filter((gauge) => !gauge.isAbsent && gauge.applies());
  }

  private async readGauge(gauge: Gauge, priority: Priority): Promise<void> {
    const reading = this.motor.module.read(gauge.request, { priority });
    // One that has been read exists, whatever a damaged request is answered with.
    const value = await (gauge.readAtMs > -Infinity ? reading : ifPresent(reading));
    gauge.isAbsent = value === undefined;
  }
}

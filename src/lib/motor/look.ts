import type { Round } from '../arbiter/poller';
import { getGlobal, ifPresent } from '../module/reads';
import { command } from '../protocol/command';
import { Op, SearchType } from '../protocol/instructions';
import { AP, GP } from '../protocol/parameter-numbers';
import { type EncoderCheck, encodersOf, type Miss } from './encoder';
import type { Case, Inquiry, Question, Sample, Verdict } from './judge';
import type { MotorBasics } from './basics';
import type { Health } from './health';

export interface LookContext extends MotorBasics {
  readonly encoder: EncoderCheck;
  readonly health: Health;
}

/** Every TMCL module has these, also one that no table describes. */
const UNIVERSAL: readonly Question[] = [
  'targetPosition',
  'targetVelocity',
  'actualVelocity',
  'maxVelocity',
];

/** The frames of one look at a motor. What is undefined came too late to prove anything. */
export class Look {
  private isOvertaken = false;

  /** @param hasChanged Whether a command of ours has come since the look began. */
  constructor(
    private readonly motor: LookContext,
    readonly round: Round,
    private readonly hasChanged: () => boolean,
  ) {}

  get isStale(): boolean {
    return this.isOvertaken || this.hasChanged();
  }

  get guards(): Case['guards'] {
    const { module, registers } = this.motor;
    const deviation = encodersOf(module)
      .map(({ counter, limit }) => ({ counter, limit: registers.held(AP[limit]) ?? 0 }))
      .filter(({ limit }) => limit > 0);
    return { stall: !!registers.held(AP.stopOnStallVelocity), deviation };
  }

  caseOf(facts: Omit<Case, 'guards'>): Case {
    return { ...facts, guards: this.guards };
  }

  read(parameter: number): Promise<number> {
    return this.round.readAnew(command(Op.GAP, parameter, this.motor.number));
  }

  /** Lets a stall be announced. */
  async readFlags(): Promise<void> {
    if (this.motor.flags.firmware === 'hasFlags') await this.read(AP.extendedErrorFlags);
  }

  async readResolution(): Promise<void> {
    await this.answer('microstepResolution');
  }

  /** Velocity first: at rest and then on the target is an arrival, which the other order is not. */
  async sample(): Promise<Sample | undefined> {
    const atMs = this.motor.module.clock.nowMs();
    const velocity = await this.read(AP.actualVelocity);
    if (this.hasChanged()) return undefined;
    const position = await this.read(AP.actualPosition);
    return this.hasChanged() ? undefined : { velocity, position, atMs };
  }

  /** For a move that cannot pass through its target, so that being there is standing there. */
  async glance(target: number): Promise<Sample | undefined> {
    const atMs = this.motor.module.clock.nowMs();
    const position = await this.read(AP.actualPosition);
    return position === target && !this.isStale ? { position, velocity: 0, atMs } : undefined;
  }

  /** Answers a judge's questions. A stall that it infers is announced like one that is flagged. */
  async consult(inquiry: Inquiry<Verdict | undefined>): Promise<Verdict | undefined> {
    let step = inquiry.next();
    while (!step.done) {
      const answer = await this.answer(step.value);
      if (this.isStale) return undefined;
      step = inquiry.next(answer);
    }
    const verdict = step.value;
    if (verdict === 'stall' || verdict === 'deviation') this.motor.flags.infer(verdict);
    return verdict;
  }

  /** Whether the shaft is where the counter has come to rest, if the encoder can tell. */
  async verifyRest(position: number): Promise<Miss | undefined> {
    const { module, encoder, health } = this.motor;
    const isDue = encoder.isDue(position);
    // A restart leaves the motor standing at 0. Any other position is proof that there was none.
    if (position === 0) await module.checkRestart('poll');
    // One frame of another kind in between costs less than the doubt about two equal replies.
    else if (isDue && encoder.willEcho(position)) await module.checkRestart('poll');
    const count = isDue && !this.isStale ? await encoder.read('poll') : undefined;
    const miss = count === undefined || this.isStale ? undefined : encoder.compare(position, count);
    if (!miss) return undefined;
    // Any of these would be the cause, and is announced in place of the miss.
    await this.answer('faults');
    await health.read('all');
    // Another host may have set the motor going between the two readings.
    this.isOvertaken = (await this.read(AP.actualPosition)) !== position;
    return miss;
  }

  /** A move that has taken a motor over at speed had no baseline. The next one is to have this. */
  async mendBaseline(position: number): Promise<void> {
    const { module, encoder } = this.motor;
    if (!encoder.lacksBaseline || module.programMayRun || this.isStale) return;
    const count = await encoder.read('poll');
    const stands = (await this.read(AP.actualVelocity)) === 0;
    if (count !== undefined && stands && !this.hasChanged()) encoder.setBaseline(position, count);
  }

  private async answer(question: Question): Promise<number | undefined> {
    const { module, number, flags } = this.motor;
    switch (question) {
      case 'faults':
        await this.readFlags();
        await module.checkRestart('poll');
        return Number(flags.areConclusive);
      case 'searchStatus':
        return this.round.readAnew(command(Op.RFS, SearchType.status, number));
      case 'programState':
        return ifPresent(this.round.readAnew(getGlobal(GP.applicationStatus)));
      default:
        if (UNIVERSAL.includes(question)) return this.read(AP[question]);
        return module.has(question) ? ifPresent(this.read(AP[question])) : undefined;
    }
  }
}

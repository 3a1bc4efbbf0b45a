import type { Lifetime } from '../async/lifetime';
import { Signal } from '../async/signal';
import { hasCode } from '../errors';
import { DEFAULT_HOST_ADDRESS } from '../protocol/frames';
import { Coverage, type Tried } from './coverage';
import { knock, type KnockOptions } from './knock';
import type { Line } from './line';
import { type FoundModule, scanBus } from './scan-bus';
import { type Pass, type PassKind, type PlanOptions, planSearch } from './search-plan';
import { sweep } from './sweep';

export interface SearchOptions extends PlanOptions {
  /** Ending it cancels the search. */
  readonly owner: Lifetime;
  /** The CAN reply id to try first (2). */
  readonly replyId?: number;
  /** Leaves no pass out. */
  readonly thorough?: boolean;
}

export interface Find extends FoundModule {
  /** The baud rate or CAN bit rate that it answered at, where that is ours to set. */
  readonly rate: number | undefined;
}

/** What a search has done so far. */
export interface Progress {
  /** From 0 to 1. */
  readonly share: number;
  /** Its latest question. */
  readonly at: { readonly rate: number | undefined; readonly address: number } | undefined;
  /** In the order in which they answered. */
  readonly modules: readonly Find[];
  /** The one module answers whatever address it is asked under, as on USB. */
  readonly ignoresAddress: boolean;
  /** The port's baud rate makes no difference, as on USB. */
  readonly ignoresRate: boolean;
  readonly tried: readonly Tried[];
  /** The port could not be set to these. */
  readonly refusedRates: readonly number[];
  /** The kind of pass that a thorough search would add. */
  readonly leftOut: Exclude<PassKind, 'usual'> | undefined;
}

/** No module can be set to it, so a reply shows that the port's baud rate has no effect. */
const UNUSED_BAUD_RATE = 4800;

/** Looks for modules on one line across rates and addresses, with reads alone. */
export class Search {
  /** Once for each module. */
  readonly found = new Signal<Find>();
  private passes: Pass[];
  private readonly coverage = new Coverage();
  private readonly finds = new Map<string, Find>();
  private readonly refusedRates: number[] = [];
  private readonly replyId: number;
  private at: Progress['at'];
  private ignoresAddress = false;
  private ignoresRate: boolean | undefined;
  /** How many addresses will have been tried at the end of the present pass. */
  private triedAfterPass = 0;

  constructor(
    private readonly line: Line,
    private readonly options: SearchOptions,
  ) {
    this.passes = planSearch(line, options);
    this.replyId = options.replyId ?? DEFAULT_HOST_ADDRESS;
  }

  get progress(): Progress {
    const { at, ignoresAddress, ignoresRate = false, refusedRates, coverage } = this;
    const total = this.due().reduce(
      (sum, pass) => sum + pass.addresses.length,
      this.triedAfterPass,
    );
    const leftOut = this.passes.find((pass) => !this.isDue(pass))?.kind;
    return {
      ...{ at, ignoresAddress, ignoresRate, refusedRates },
      share: total && coverage.size / total,
      modules: [...this.finds.values()],
      tried: coverage.summary(),
      leftOut: leftOut === 'usual' ? undefined : leftOut,
    };
  }

  /** Has released the line when it settles. */
  async run(): Promise<Progress> {
    for (let pass = this.due()[0]; pass; pass = this.due()[0]) {
      this.passes.splice(this.passes.indexOf(pass), 1);
      this.triedAfterPass = this.coverage.size + pass.addresses.length;
      try {
        await (pass.patient ? this.scan(pass.rate, pass.addresses) : this.hurry(pass));
      } catch (error) {
        this.giveUpRate(pass.rate, error);
      }
      await this.dropNeedlessPasses();
    }
    return { ...this.progress, share: 1 };
  }

  /** Modules on one line mostly share a rate, so one that has had an answer goes first. */
  private due(): Pass[] {
    const due = this.passes.filter((pass) => this.isDue(pass));
    const promising = due.filter(({ rate }) => this.hasAnswered(rate));
    return [...new Set([...promising, ...due])];
  }

  private isDue({ kind, rate }: Pass): boolean {
    if (kind === 'usual' || this.options.thorough) return true;
    return kind === 'rare' && (this.finds.size === 0 || this.hasAnswered(rate));
  }

  private hasAnswered(rate: number | undefined): boolean {
    return [...this.finds.values()].some((find) => find.rate === rate);
  }

  private async hurry({ rate, addresses }: Pass): Promise<void> {
    const onTried = (address: number): void => this.note(rate, address);
    const options = { ...this.knockOptions(rate), rate, replyId: this.replyId, onTried };
    for (let left = addresses; left.length > 0 && !this.ignoresAddress;) {
      const { suspects, untried } = await sweep(this.line, left, options);
      if (suspects.length > 0) await this.scan(rate, suspects);
      left = untried;
    }
  }

  private async scan(rate: number | undefined, addresses: readonly number[]): Promise<void> {
    const onTried = (address: number, module?: FoundModule): void =>
      this.note(rate, address, module);
    const options = { ...this.knockOptions(rate), addresses, replyId: this.replyId, onTried };
    const setUp = { ...this.options, rate };
    const scan = await this.line.use(setUp, (arbiter) => scanBus(arbiter, options));
    this.ignoresAddress = scan.ignoresAddress;
  }

  private note(rate: number | undefined, address: number, module?: FoundModule): void {
    this.at = { rate, address };
    this.coverage.add(rate, address);
    if (!module) return;
    const key = [rate, module.address].join();
    const known = this.finds.get(key);
    const find = { ...known, ...module, rate };
    this.finds.set(key, find);
    if (!known) this.found.emit(find);
  }

  /** Not every adapter has every rate. A port that has gone fails at a rate that has worked. */
  private giveUpRate(rate: number | undefined, error: unknown): void {
    const isNewRate = this.coverage.size > 0 && !this.coverage.hasRate(rate);
    if (rate === undefined || !isNewRate || !hasCode(error, 'TMCL_NOT_CONNECTED')) throw error;
    this.refusedRates.push(rate);
    this.passes = this.passes.filter((pass) => pass.rate !== rate);
  }

  private async dropNeedlessPasses(): Promise<void> {
    const [first] = this.finds.values();
    if (!first) return;
    this.ignoresRate ??= await this.answersAtAnyRate(first);
    if (this.ignoresRate) this.passes = this.passes.filter(({ rate }) => rate === first.rate);
    if (this.ignoresAddress) this.passes = [];
  }

  private async answersAtAnyRate(module: Find): Promise<boolean> {
    const { line, options } = this;
    const mayChange = !line.isShared && !options.rates && line.link.framing === 'binary';
    if (!line.rate || !mayChange) return false;
    const setUp = { ...options, rate: UNUSED_BAUD_RATE };
    try {
      const { kind } = await line.use(setUp, (arbiter) =>
        knock(arbiter, module, this.knockOptions(setUp.rate)),
      );
      return kind === 'present';
    } catch (error) {
      if (hasCode(error, 'TMCL_NOT_CONNECTED')) return false;
      throw error;
    }
  }

  private knockOptions(rate: number | undefined): KnockOptions {
    const { isShared, rate: own } = this.line;
    const baudRate = !isShared && own?.setting === 'baudRate' ? rate : undefined;
    return { owner: this.options.owner, baudRate };
  }
}

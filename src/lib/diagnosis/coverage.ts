/** The rates at which the same addresses were tried. */
export interface Tried {
  /** In rising order. Empty where the line's speed is not ours to set. */
  readonly rates: readonly number[];
  /** Such as `1-32, 40`. */
  readonly addresses: string;
}

/** Which addresses have been tried at which rate. */
export class Coverage {
  private readonly byRate = new Map<number | undefined, Set<number>>();

  get size(): number {
    return [...this.byRate.values()].reduce((sum, { size }) => sum + size, 0);
  }

  add(rate: number | undefined, address: number): void {
    this.byRate.set(rate, (this.byRate.get(rate) ?? new Set<number>()).add(address));
  }

  hasRate(rate: number | undefined): boolean {
    return this.byRate.has(rate);
  }

  summary(): Tried[] {
    const groups = new Map<string, number[]>();
    for (const [rate, addresses] of this.byRate) {
      const ranges = asRanges(addresses);
      groups.set(ranges, [...(groups.get(ranges) ?? []), ...(rate === undefined ? [] : [rate])]);
    }
    return [...groups].map(([addresses, rates]) => ({ addresses, rates: rising(rates) }));
  }
}

function asRanges(numbers: ReadonlySet<number>): string {
  const firsts = rising(numbers).filter((number) => !numbers.has(number - 1));
  const lasts = rising(numbers).filter((number) => !numbers.has(number + 1));
  return firsts.map((first, index) => [...new Set([first, lasts[index]])].join('-')).join(', ');
}

function rising(numbers: Iterable<number>): number[] {
  return [...numbers].sort((a, b) => a - b);
}

import { nowMs } from './time';

export interface Rate {
  readonly perSecond: number;
  /** Of this process and all its threads, for each read. */
  readonly cpuMicroseconds: number;
}

export function percentOfCore({ perSecond, cpuMicroseconds }: Rate): number {
  return (perSecond * cpuMicroseconds) / 1e4;
}

export async function rateOf(count: number, work: () => Promise<unknown>): Promise<Rate> {
  const [startMs, cpuBefore] = [nowMs(), process.cpuUsage()];
  await work();
  const { user, system } = process.cpuUsage(cpuBefore);
  return {
    perSecond: (1000 * count) / (nowMs() - startMs),
    cpuMicroseconds: (user + system) / count,
  };
}

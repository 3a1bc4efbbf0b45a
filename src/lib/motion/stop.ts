import { command } from '../protocol/command';
import { Control, Op } from '../protocol/instructions';
import type { Axis } from './axis';

export interface StopOptions {
  /** For standstill (true). */
  readonly wait?: boolean;
  /** Also stop the stored program, and every motor that it may have set going (false). */
  readonly stopProgram?: boolean;
}

/**
 * Stops `axis` and the `others`, and resolves with the position of `axis`. All stops are queued
 * before this returns, so one that fails holds up none of the rest.
 */
export async function stopAxes(
  axis: Axis,
  others: Iterable<Axis>,
  options: StopOptions = {},
): Promise<number> {
  const named = [axis, ...others];
  const axes = options.stopProgram ? named.flatMap(({ siblings }) => siblings) : named;
  const modules = options.stopProgram ? new Set(axes.map(({ module }) => module)) : [];
  const work: Promise<unknown>[] = [];
  // The program first, or it could start a motor again behind the stop.
  for (const { station } of modules) {
    work.push(station.request(command(Control.stopProgram), { priority: 'stop' }));
  }
  const position = axis.stop(options);
  const stopped = new Set([axis.motor]);
  for (const { motor } of axes) {
    if (stopped.has(motor)) continue;
    stopped.add(motor);
    const halt = motor.stop();
    work.push(options.wait === false ? halt.delivered : halt.standstill);
  }
  for (const module of modules) {
    for (let motor = 0; motor < (module.model.motors ?? 1); motor++) {
      if (axes.some((it) => it.module === module && it.config.motor === motor)) continue;
      work.push(module.station.request(command(Op.MST, 0, motor), { priority: 'stop' }));
    }
  }
  await Promise.allSettled([position, ...work]);
  await Promise.all(work);
  return position;
}

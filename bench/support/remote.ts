/** Calls from the benchmark into a process that it measures, one at a time. */
import type { ChildProcess } from 'node:child_process';
import { messageOf } from '../../src/lib/errors';

type Tasks = Record<string, (...args: never[]) => Promise<unknown>>;
type Answer = { result: unknown } | { error: string };

export type Call<T extends Tasks> = <Name extends keyof T>(
  name: Name,
  ...args: Parameters<T[Name]>
) => Promise<Awaited<ReturnType<T[Name]>>>;

/** In the measured process. It ends when the benchmark lets go of it. */
export function offer(tasks: Tasks): void {
  const answer = (it: Answer): unknown => process.send?.(it);
  process.on('message', ({ name, args }: { name: string; args: never[] }) => {
    tasks[name]?.(...args).then(
      (result) => answer({ result }),
      (error: unknown) => answer({ error: messageOf(error) }),
    );
  });
  process.on('disconnect', () => process.exit());
  answer({ result: 'ready' });
}

/** Resolves once the process offers its tasks. */
export async function callerOf<T extends Tasks>(child: ChildProcess): Promise<Call<T>> {
  await nextAnswer(child);
  return (name, ...args) => {
    child.send({ name, args });
    return nextAnswer(child) as never;
  };
}

function nextAnswer(child: ChildProcess): Promise<unknown> {
  return new Promise((resolve, reject) => {
    const onExit = (): void => reject(new Error(`${child.spawnargs.join(' ')} has ended.`));
    child.once('exit', onExit).once('message', (answer: Answer) => {
      child.off('exit', onExit);
      if ('error' in answer) reject(new Error(answer.error));
      else resolve(answer.result);
    });
  });
}

/** Reads through the built library, and through the stream of the `serialport` that it installs. */
import { createRequire } from 'node:module';
import { promisify } from 'node:util';
import { type Rate, rateOf } from '../support/rate';
import { offer } from '../support/remote';

const load = createRequire(`${process.argv[2]}/`);
const { Host } = load('./dist/lib/host.js') as typeof import('../../src/lib/host');
const { systemClock } = load('./dist/lib/clock.js') as typeof import('../../src/lib/clock');
const { createLink } = load(
  './dist/lib/transport/create-link.js',
) as typeof import('../../src/lib/transport/create-link');
const { SerialPort } = load('serialport') as typeof import('serialport');

const READ_POSITION = Buffer.from('010601000000000008', 'hex');

async function oneAfterAnother(count: number, read: () => Promise<unknown>): Promise<Rate> {
  await read();
  return rateOf(count, async () => {
    for (let done = 0; done < count; done++) await read();
  });
}

const tasks = {
  async reads(path: string, count: number, serialIo: 'poller' | 'portable'): Promise<Rate> {
    const host = new Host({
      link: createLink({ transport: 'serial', path, serialIo }, systemClock),
    });
    const axis = host.axis();
    return oneAfterAnother(count, () => axis.position()).finally(() => host.close());
  },

  async streamReads(path: string, count: number): Promise<Rate> {
    const port = new SerialPort({ path, baudRate: 9600 });
    // The responder writes each reply whole.
    const read = (): Promise<unknown> =>
      new Promise((resolve) => port.once('data', resolve).write(READ_POSITION));
    return oneAfterAnother(count, read).finally(promisify(port.close.bind(port)));
  },
};

export type LibraryTasks = typeof tasks;
offer(tasks);

/** Reads through the built library, and through the stream of the `serialport` that it installs. */
import { createRequire } from 'node:module';
import { promisify } from 'node:util';
import { type Rate, rateOf } from '../support/rate';
import { offer } from '../support/remote';

const load = createRequire(`${process.argv[2]}/`);
const { createBus } = load('./') as typeof import('../../src');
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
    const bus = createBus({ transport: 'serial', path, serialIo });
    const axis = bus.axis();
    return oneAfterAnother(count, () => axis.get('actualPosition')).finally(() => bus.close());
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

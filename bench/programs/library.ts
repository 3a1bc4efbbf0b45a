/** Reads through the built library, and through nothing but the `serialport` that it installs. */
import { readSync, writeSync } from 'node:fs';
import { createRequire } from 'node:module';
import { setTimeout as pause } from 'node:timers/promises';
import { type Rate, rateOf } from '../support/rate';
import { offer } from '../support/remote';

const load = createRequire(`${process.argv[2]}/`);
const { createBus } = load('./') as typeof import('../../src');
const { SerialPort } = load('serialport') as typeof import('serialport');

/** The responder writes each reply whole, so one read gets all of it. */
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

  /** The least that Node.js can do to watch a position. */
  async pollerReads(path: string, count: number, pauseMs: number): Promise<Rate> {
    const port = await SerialPort.binding.open({ path, baudRate: 9600 });
    if (!('poller' in port) || port.fd === null) throw new Error('This system has no poller.');
    const { fd, poller } = port;
    const reply = Buffer.alloc(READ_POSITION.length);
    const read = (): Promise<unknown> =>
      new Promise((resolve) => {
        writeSync(fd, READ_POSITION);
        poller.once('readable', () => resolve(readSync(fd, reply)));
      });
    const look = (): Promise<unknown> => read().then(() => pause(pauseMs));
    return oneAfterAnother(count, look).finally(() => port.close());
  },
};

export type LibraryTasks = typeof tasks;
offer(tasks);

/** Opens a port in a process of its own, where no timer or message wakes the event loop. */
import { systemClock } from '../../../src/lib/async/clock';
import { Bus } from '../../../src/lib/bus';
import { command } from '../../../src/lib/protocol/command';
import { createLink } from '../../../src/lib/transport/create-link';

const [path, serialIo] = process.argv.slice(2);
const link = createLink({ transport: 'serial', path, serialIo }, systemClock);
// So long, that a reply which waits for a timer is not mistaken for a busy machine.
const { arbiter } = new Bus({ link, timeoutMs: 600_000 });

async function main(): Promise<void> {
  // The first of the link's timers would help the first second's replies along.
  const endMs = performance.now() + 1200;
  for (let reads = 0; reads < 50 || performance.now() < endMs; reads++) {
    await arbiter.request({ address: 1, replyId: 2 }, command(6, 1));
  }
  console.log('has read');
}

void main();

import { systemClock } from '../../src/lib/async/clock';
import { serveLine } from '../../src/lib/simulator/line/server';
import { ConnectingChannel, connectionLost } from '../../src/lib/transport/connection';
import { byteLink, createLink } from '../../src/lib/transport/create-link';
import { describeConformance } from './support/suite';

describeConformance('the simulator', async (line) => {
  const pulled = connectionLost('the simulator', 'unplugged');
  let [isPlugged, host] = [true, undefined];
  const cable = new ConnectingChannel('the simulator', 0, async (listener) => {
    if (!isPlugged) throw pulled;
    const channel = line.channel();
    await channel.open((host = listener));
    return channel;
  });
  return {
    link: byteLink(cable, systemClock),
    async unplug() {
      isPlugged = false;
      host.onLost(pulled);
    },
    plug: async () => (isPlugged = true),
    close: async () => {},
  };
});

describeConformance('TCP', async (line) => {
  let server = await serveLine(line, 0);
  const { host, port } = server;
  return {
    link: createLink({ transport: 'tcp', host, port }, systemClock),
    unplug: () => server.close(),
    plug: async () => (server = await serveLine(line, port)),
    close: () => server.close(),
  };
});

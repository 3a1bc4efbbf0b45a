import { once } from 'node:events';
import net from 'node:net';

/** `oneWay` loses all that the client sends, its acknowledgements too. `silent` loses both ways. */
type RouteState = 'up' | 'oneWay' | 'silent' | 'down';

/** The network between a client and one of our servers, as a loopback port. */
export class Route {
  private readonly server = net.createServer({ noDelay: true }, (client) => this.accept(client));
  private state: RouteState = 'up';
  private readonly clients = new Set<net.Socket>();

  private constructor(private readonly target: net.NetConnectOpts) {}

  static async to(target: net.NetConnectOpts): Promise<Route> {
    const route = new Route(target);
    await once(route.server.listen(0, '127.0.0.1'), 'listening');
    return route;
  }

  get port(): number {
    return (this.server.address() as net.AddressInfo).port;
  }

  set(state: RouteState): void {
    this.state = state;
    if (state === 'down') for (const client of this.clients) client.destroy();
  }

  close(): void {
    this.set('down');
    this.server.close();
  }

  private accept(client: net.Socket): void {
    if (this.state === 'down') return void client.destroy();
    const server = net.connect(this.target);
    const end = () => {
      if (this.state !== 'silent') client.destroy();
      server.end();
    };
    for (const socket of [client, server]) socket.on('error', end).on('close', end);
    client.on('data', (bytes) => this.state === 'up' && server.write(bytes));
    server.on('data', (bytes) => this.state !== 'silent' && client.write(bytes));
    this.clients.add(client);
  }
}

import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import net from 'node:net';
import os from 'node:os';
import path from 'node:path';
import { tempFolder } from './install';

/** A real Mosquitto. It listens on a socket file, and each client gets a loopback port to it. */
export class Broker {
  log = '';
  private readonly routes: Route[] = [];

  private constructor(
    private readonly process: ChildProcess,
    private readonly socketFile: string,
  ) {}

  static async start(): Promise<Broker> {
    const folder = tempFolder('broker');
    const [socketFile, config] = [path.join(folder, 'socket'), path.join(folder, 'config')];
    const lines = [`listener 0 ${socketFile}`, `user ${os.userInfo().username}`];
    fs.writeFileSync(config, [...lines, 'allow_anonymous true', 'log_type all', ''].join('\n'));
    const env = { ...process.env, PATH: `${process.env.PATH}:/usr/sbin` };
    const child = spawn('mosquitto', ['-c', config], { env });
    const broker = new Broker(child, socketFile);
    await new Promise((resolve, reject) => {
      child.on('error', reject);
      child.on('close', () => reject(new Error(`Mosquitto ended:\n${broker.log}`)));
      child.stderr.setEncoding('utf8').on('data', (text) => {
        broker.log += text;
        if (/ running$/m.test(text)) resolve(undefined);
      });
    });
    return broker;
  }

  async route(): Promise<Route> {
    const route = new Route(this.socketFile);
    this.routes.push(route);
    await once(route.server.listen(0, '127.0.0.1'), 'listening');
    return route;
  }

  async stop(): Promise<void> {
    for (const route of this.routes) {
      route.set('down');
      route.server.close();
    }
    const exited = once(this.process, 'exit');
    if (this.process.kill()) await exited;
  }
}

/** `oneWay` loses all that the client sends, its acknowledgements too. */
type RouteState = 'up' | 'oneWay' | 'down';

/** The network between one client and the broker. */
export class Route {
  readonly server = net.createServer({ noDelay: true }, (client) => this.accept(client));
  private state: RouteState = 'up';
  private readonly clients = new Set<net.Socket>();

  constructor(private readonly socketFile: string) {}

  get port(): number {
    return (this.server.address() as net.AddressInfo).port;
  }

  set(state: RouteState): void {
    this.state = state;
    if (state === 'down') for (const client of this.clients) client.destroy();
  }

  private accept(client: net.Socket): void {
    if (this.state === 'down') return void client.destroy();
    const broker = net.connect(this.socketFile);
    const end = () => {
      this.clients.delete(client);
      client.destroy();
      broker.end();
    };
    for (const socket of [client, broker]) socket.on('error', end).on('close', end);
    client.on('data', (bytes) => this.state === 'up' && broker.write(bytes));
    broker.on('data', (bytes) => client.write(bytes));
    this.clients.add(client);
  }
}

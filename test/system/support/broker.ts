import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { tempFolder } from './install';
import { Route } from './route';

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
    const route = await Route.to({ path: this.socketFile });
    this.routes.push(route);
    return route;
  }

  async stop(): Promise<void> {
    for (const route of this.routes) route.close();
    const exited = once(this.process, 'exit');
    if (this.process.kill()) await exited;
  }
}

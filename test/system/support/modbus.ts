import { execFile } from 'node:child_process';
import { once } from 'node:events';
import net from 'node:net';
import { promisify } from 'node:util';

/** Later releases take a dependency from outside the registry. */
export const MODBUS = 'node-red-contrib-modbus@5.23.3';

export async function freePort(): Promise<number> {
  const server = net.createServer();
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const { port } = server.address() as net.AddressInfo;
  await once(server.close(), 'close');
  return port;
}

async function mbpoll(port: number, options: string[], values: number[] = []): Promise<string> {
  const common = ['-0', '-1', '-o', '10', '-p', `${port}`];
  const args = [...common, ...options, '127.0.0.1', ...values.map(String)];
  return (await promisify(execFile)('mbpoll', args)).stdout;
}

export async function writeRegisters(port: number, first: number, words: number[]): Promise<void> {
  await mbpoll(port, ['-r', `${first}`], words);
}

export async function readRegisters(port: number, first: number, count: number): Promise<number[]> {
  const output = await mbpoll(port, ['-r', `${first}`, '-c', `${count}`]);
  return Array.from(output.matchAll(/^\[\d+\]:\s+(\d+)/gm), ([, word]) => Number(word));
}

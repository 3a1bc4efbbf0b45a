import type { Node, NodeAPI, NodeDef } from 'node-red';
import { toError } from '../../lib/errors';
import type { Registry } from './deployed';
import { Settings } from './settings';

export function registerNode(
  RED: NodeAPI,
  type: string,
  start: (node: Node, settings: Settings) => void,
): void {
  RED.nodes.registerType(type, function (this: Node, definition: NodeDef) {
    RED.nodes.createNode(this, definition);
    start(this, new Settings(definition));
  });
}

/** A config node with a bad setting still starts, so that the nodes which use it can say why. */
export function registerConfigNode<T extends { close(): Promise<void> }>(
  RED: NodeAPI,
  type: string,
  registry: Registry<T>,
  create: (node: Node, settings: Settings) => T,
): void {
  registerNode(RED, type, (node, settings) => {
    const created = attempt(() => create(node, settings));
    if (created instanceof Error) node.error(created.message);
    registry.set(node.id, created);
    node.on('close', (done: () => void) => {
      registry.delete(node.id);
      if (created instanceof Error) done();
      else created.close().then(done, done);
    });
  });
}

export function attempt<T>(work: () => T): T | Error {
  try {
    return work();
  } catch (error) {
    return toError(error);
  }
}

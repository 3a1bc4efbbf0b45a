import type { Node, NodeAPI, NodeDef } from 'node-red';
import { toError } from '../../lib/errors';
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

export function attempt<T>(work: () => T): T | Error {
  try {
    return work();
  } catch (error) {
    return toError(error);
  }
}

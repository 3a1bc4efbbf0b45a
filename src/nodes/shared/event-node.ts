import type { NodeInitializer } from 'node-red';
import type { Unsubscribe } from '../../lib/async/signal';
import { attach, type Attachment } from './attachment';
import { registerNode } from './register';
import type { Settings } from './settings';
import type { Look } from './status';

export interface Event {
  readonly topic?: string;
  readonly payload: unknown;
  readonly details?: object;
  readonly look: Look;
}

/** A node without an input, which sends what its axis tells it until it is closed. */
export function eventNode(
  type: string,
  subscribe: (settings: Settings, to: Attachment, emit: (event: Event) => void) => Unsubscribe,
): NodeInitializer {
  return (RED) => {
    registerNode(RED, type, (node, settings) => {
      const problem = attach(node, settings, (to) => {
        const emit = ({ details, look, ...message }: Event): void => {
          to.show(look);
          node.send({ ...message, tmcl: to.details(details) });
        };
        return to.owner.onEnd(subscribe(settings, to, emit));
      });
      if (!(problem instanceof Error)) return;
      // No message will come to fail with it, and the Catch nodes start only after this one.
      const later = setImmediate(() => node.error(problem, {}));
      node.on('close', () => clearImmediate(later));
    });
  };
}

import type { NodeInitializer } from 'node-red';
import type { Unsubscribe } from '../../lib/async/signal';
import type { Attachment } from './attachment';
import { AxisFollower } from './axis-follower';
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
      new AxisFollower(RED, node, settings, {
        setUp(to) {
          const emit = ({ details, look, ...message }: Event): void => {
            to.show(look);
            node.send({ ...message, tmcl: to.details(details) });
          };
          to.owner.onEnd(subscribe(settings, to, emit));
        },
        // No message will come to fail with it.
        onProblem: (problem) => node.error(problem, {}),
      });
    });
  };
}

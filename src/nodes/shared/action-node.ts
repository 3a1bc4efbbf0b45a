import type { Node, NodeAPI, NodeInitializer, NodeMessage } from 'node-red';
import { toError } from '../../lib/errors';
import type { CallOptions } from '../../lib/jobs/axis-parts';
import { takeTicket } from '../../lib/module/sequencer';
import type { Interruption } from '../../lib/motor/judge';
import type { Attachment } from './attachment';
import { type AxisIds, AxisFollower } from './axis-follower';
import { Inbox, type Values } from './inbox';
import { registerNode } from './register';
import type { Settings } from './settings';
import { failure, type Look } from './status';
import { evaluator, type TypedInput } from './typed-input';

/** An interrupted message leaves on the second output with its payload as it came. */
export type Result = (
  { readonly payload: unknown; readonly details?: object } | { readonly reason: Interruption }
) & {
  readonly look?: Look;
};

export interface Action {
  readonly inputs?: Record<string, TypedInput>;
  /** @param call Ties the work to the node, and to the moment at which the message came. */
  handle(values: Values, call: CallOptions, msg: NodeMessage): Promise<Result>;
}

type Send = (outputs: (NodeMessage | null)[]) => void;
type Done = (error?: Error) => void;
type Listener = (msg: NodeMessage, send: Send, done: Done) => void;

/**
 * A node that does one thing for each message, and ends that message exactly once.
 * @param setUp Runs again whenever an axis of the node is deployed anew.
 */
export function actionNode(
  type: string,
  setUp: (settings: Settings, to: Attachment) => Action,
  axisIds?: AxisIds,
): NodeInitializer {
  return (RED) => {
    registerNode(RED, type, (node: Node, settings) => {
      const follower = new AxisFollower(RED, node, settings, {
        axisIds,
        setUp: (to) => listen(RED, settings, to, setUp(settings, to)),
      });
      node.on('input', (msg, send, done) => {
        const { current } = follower;
        if (current instanceof Error) done(current);
        else current(msg, send, done);
      });
    });
  };
}

function listen(RED: NodeAPI, settings: Settings, to: Attachment, action: Action): Listener {
  const { node, owner } = to;
  const inputs = Object.entries<TypedInput>(action.inputs ?? {});
  const inbox = new Inbox(
    inputs.map(([name, input]) => [name, evaluator(RED, node, settings, name, input)]),
  );
  owner.onEnd((reason) => inbox.failAll(reason));

  async function serve(
    msg: NodeMessage,
    values: Values | Error,
    ticket: number,
    send: Send,
  ): Promise<void> {
    if (values instanceof Error) throw values;
    owner.throwIfEnded();
    const result = await action.handle(values, { owner, ticket }, msg);
    if (result.look) to.show(result.look);
    if ('reason' in result) {
      msg.tmcl = to.details({ reason: result.reason });
      send([null, msg]);
    } else {
      msg.payload = result.payload;
      msg.tmcl = to.details(result.details);
      send([msg]);
    }
  }

  return (msg, send, done) => {
    // Taken now, so that a stop also overtakes a message whose values are still being worked out.
    const ticket = takeTicket();
    inbox.accept(msg, (values) => {
      serve(msg, values, ticket, send).then(
        () => done(),
        (thrown: unknown) => {
          const error = toError(thrown);
          to.show(failure(error));
          msg.tmcl = to.details();
          done(error);
        },
      );
    });
  };
}

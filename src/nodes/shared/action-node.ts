import type { Node, NodeAPI, NodeInitializer, NodeMessage } from 'node-red';
import { toError } from '../../lib/errors';
import type { CallOptions } from '../../lib/jobs/axis-parts';
import { takeTicket } from '../../lib/module/sequencer';
import type { Interruption } from '../../lib/motor/judge';
import type { Attachment } from './attachment';
import { type AxisIds, AxisFollower } from './axis-follower';
import { Inbox, type Values } from './inbox';
import { attempt, registerNode } from './register';
import type { Settings } from './settings';
import { failure, type Look } from './status';
import { evaluator, type TypedInput } from './typed-input';

/** An interrupted message leaves on the second output with its payload as it came. */
export type Result = (
  { readonly payload: unknown; readonly details?: object } | { readonly reason: Interruption }
) & {
  readonly look?: Look;
};

/** Works out a typed input of the message, and uses it at once if it is known at once. */
export type Fetch = <T>(
  name: string,
  input: TypedInput,
  use: (value: unknown) => T | Promise<T>,
) => Promise<T>;

export interface Action {
  /** Worked out before `handle`, which gets the messages in the order that they came. */
  readonly inputs?: Record<string, TypedInput>;
  /**
   * @param call Ties the work to the node, and to the moment at which the message came.
   * @param fetch In place of `inputs`, for a node whose messages must never wait for a value.
   */
  handle(values: Values, call: CallOptions, msg: NodeMessage, fetch: Fetch): Promise<Result>;
}

type Send = (outputs: (NodeMessage | null)[]) => void;
type Done = (error?: Error) => void;
type Listener = (msg: NodeMessage, send: Send, done: Done) => void;

/**
 * A node that does one thing for each message, and ends that message exactly once.
 * @param setUp Runs again whenever an axis of the node is deployed anew.
 * @param despiteProblem What a message still does when the node cannot work.
 */
export function actionNode(
  type: string,
  setUp: (settings: Settings, to: Attachment) => Action,
  axisIds?: AxisIds,
  despiteProblem?: (settings: Settings) => void,
): NodeInitializer {
  return (RED) => {
    registerNode(RED, type, (node: Node, settings) => {
      const follower = new AxisFollower(RED, node, settings, {
        axisIds,
        setUp: (to) => listen(RED, settings, to, setUp(settings, to)),
      });
      node.on('input', (msg, send, done) => {
        const { current } = follower;
        if (!(current instanceof Error)) return current(msg, send, done);
        despiteProblem?.(settings);
        done(current);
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

  const fetchFrom =
    (msg: NodeMessage): Fetch =>
    (name, input, use) =>
      new Promise((resolve, reject) => {
        const unsubscribe = owner.onEnd(reject);
        const evaluate = attempt(() => evaluator(RED, node, settings, name, input));
        const finish = (error?: Error, value?: unknown): void => {
          unsubscribe();
          const used = error ?? owner.reason ?? attempt(() => use(value));
          if (used instanceof Error) reject(used);
          else resolve(used);
        };
        if (evaluate instanceof Error) finish(evaluate);
        else evaluate(msg, finish);
      });

  async function serve(
    msg: NodeMessage,
    values: Values | Error,
    ticket: number,
    send: Send,
  ): Promise<void> {
    if (values instanceof Error) throw values;
    owner.throwIfEnded();
    const result = await action.handle(values, { owner, ticket }, msg, fetchFrom(msg));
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

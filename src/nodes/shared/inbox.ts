import type { NodeMessage } from 'node-red';
import { QUEUE_LIMIT } from '../../lib/arbiter/queue';
import { TmclError } from '../../lib/errors';
import type { Evaluate } from './typed-input';

export type Values = Record<string, unknown>;
type Recipient = (values: Values | Error) => void;

interface Entry {
  readonly recipient: Recipient;
  result?: Values | Error;
}

/** Works out each message's typed inputs, and hands them on in the order that the messages came. */
export class Inbox {
  private readonly entries = new Set<Entry>();

  constructor(private readonly inputs: readonly (readonly [string, Evaluate])[]) {}

  /** The recipient is called once, and before this returns unless some input has to be waited for. */
  accept(msg: NodeMessage, recipient: Recipient): void {
    if (this.entries.size >= QUEUE_LIMIT) {
      const text = `${QUEUE_LIMIT} messages are waiting for their values. Send fewer.`;
      return recipient(new TmclError('TMCL_QUEUE_FULL', text));
    }
    const entry: Entry = { recipient };
    const values: Values = {};
    let missing = this.inputs.length;
    this.entries.add(entry);
    if (missing === 0) return this.complete(entry, values);
    for (const [name, evaluate] of this.inputs) {
      evaluate(msg, (error, value) => {
        values[name] = value;
        if (error || --missing === 0) this.complete(entry, error ?? values);
      });
    }
  }

  failAll(reason: Error): void {
    for (const entry of this.entries) this.complete(entry, reason);
  }

  private complete(entry: Entry, result: Values | Error): void {
    entry.result ??= result;
    for (const first of this.entries) {
      if (!first.result) return;
      this.entries.delete(first);
      first.recipient(first.result);
    }
  }
}

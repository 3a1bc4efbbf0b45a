import type { Node } from 'node-red';

/** One message's warnings. They go to the debug sidebar, and into `msg.tmcl` if there are any. */
export class MessageWarnings {
  private readonly texts: string[] = [];

  constructor(private readonly node: Node) {}

  readonly add = (text: string): void => {
    this.texts.push(text);
    this.node.warn(text);
  };

  get details(): { warnings?: string[] } {
    return this.texts.length > 0 ? { warnings: this.texts } : {};
  }
}

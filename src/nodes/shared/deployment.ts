import type { Node } from 'node-red';
import type { Registry } from './deployed';
import { attempt } from './register';

interface Closable {
  close(): Promise<void>;
}

/**
 * What a config node owns, which may be made anew while the node lives. With a bad setting it is
 * deployed as its error, so that the nodes which use it can say why they do not work.
 */
export class Deployment<T extends Closable> {
  private entry: T | Error | undefined;
  private closing = Promise.resolve();
  private isOver = false;

  constructor(
    private readonly node: Node,
    private readonly registry: Registry<T>,
    private readonly create: () => T,
  ) {
    node.on('close', (done: () => void) => {
      this.isOver = true;
      this.stop().then(done, done);
    });
  }

  start(): void {
    if (this.isOver) return;
    void this.stop();
    const entry = (this.entry = attempt(this.create));
    if (entry instanceof Error) this.node.error(entry.message);
    this.registry.set(this.node.id, entry);
  }

  /** Its users let go first. */
  stop(): Promise<void> {
    const { entry } = this;
    this.entry = undefined;
    if (entry) this.registry.delete(this.node.id);
    if (entry && !(entry instanceof Error)) this.closing = entry.close();
    return this.closing;
  }

  restart(): void {
    const start = (): void => this.start();
    this.stop().then(start, start);
  }

  /** Comes and goes with another config node. Node-RED sees to that only outside subflows. */
  follow(other: Registry<object>, id: string): void {
    const unsubscribe = other.changed.on((changed) => {
      if (changed !== id) return;
      if (other.has(id)) this.start();
      else void this.stop();
    });
    this.node.on('close', unsubscribe);
  }
}

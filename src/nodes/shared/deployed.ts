import { Signal } from '../../lib/async/signal';
import { TmclError } from '../../lib/errors';
import type { DeployedAxis } from './deployed-axis';
import type { DeployedBus } from './deployed-bus';

/** The running config nodes of one type, by id. One with a bad setting is here as its error. */
export class Registry<T extends object> {
  /** An id that has come or gone. */
  readonly changed = new Signal<string>();
  private readonly entries = new Map<string, T | Error>();

  constructor(private readonly kind: string) {}

  set(id: string, entry: T | Error): void {
    this.entries.set(id, entry);
    this.changed.emit(id);
  }

  delete(id: string): void {
    this.entries.delete(id);
    this.changed.emit(id);
  }

  has(id: string): boolean {
    return this.entries.has(id);
  }

  find(id: string): T | undefined {
    const entry = this.entries.get(id);
    return entry instanceof Error ? undefined : entry;
  }

  all(): T[] {
    return [...this.entries.keys()].flatMap((id) => this.find(id) ?? []);
  }

  /** For the node whose setting this id is. */
  require(id = ''): T {
    const entry = this.entries.get(id);
    if (entry instanceof Error) throw entry;
    if (entry) return entry;
    const problem = id
      ? `The chosen ${this.kind} is disabled or gone`
      : `No ${this.kind} is chosen`;
    throw new TmclError('TMCL_INVALID_CONFIG', `${problem}. Choose one in the form, and deploy.`);
  }
}

export const deployedBuses = new Registry<DeployedBus>('bus');
export const deployedAxes = new Registry<DeployedAxis>('axis');

import type { Node, NodeAPI } from 'node-red';
import { Signal } from '../../lib/async/signal';
import { TmclError } from '../../lib/errors';
import { Attachment } from './attachment';
import { deployedAxes } from './deployed';
import type { DeployedAxis } from './deployed-axis';
import { attempt } from './register';
import type { Settings } from './settings';
import { failure } from './status';

export type AxisIds = (settings: Settings) => readonly string[];

export interface FollowOptions<T> {
  /** By default the setting `axis`. */
  readonly axisIds?: AxisIds;
  setUp(to: Attachment): T;
  /** Once for each reason why the node cannot work, when the Catch nodes have started. */
  onProblem?(problem: Error): void;
}

const ONE_AXIS: AxisIds = (settings) => [settings.text('axis') ?? ''];

const deployEnded = new Signal();
const announceDeployEnd = (): void => deployEnded.emit();
/** By node id, which a node keeps over a deploy, in a subflow too. */
const followers = new Map<string, AxisFollower<unknown>>();

/**
 * Keeps a node attached to whatever axes are deployed under its ids. Node-RED restarts a node with
 * its axis only if the id is a setting of its own, not if it comes from a subflow or is in a list.
 */
export class AxisFollower<T> {
  /** What `setUp` has made of the present axes, or the reason why the node cannot work. */
  current: T | Error;
  private ids: readonly string[] = [];
  private attachment: Attachment | undefined;
  private told: string | undefined;

  constructor(
    { events }: NodeAPI,
    private readonly node: Node,
    private readonly settings: Settings,
    private readonly options: FollowOptions<T>,
  ) {
    // One listener serves all nodes.
    events.off('flows:started', announceDeployEnd).on('flows:started', announceDeployEnd);
    followers.set(node.id, this);
    const subscriptions = [
      deployedAxes.changed.on((id) => this.onAxisChange(id)),
      deployEnded.on(() => this.onDeployEnd()),
    ];
    node.on('close', () => {
      for (const unsubscribe of subscriptions) unsubscribe();
      followers.delete(node.id);
      this.detach('The node was stopped or redeployed.');
    });
    this.current = this.attach();
  }

  private onAxisChange(id: string): void {
    if (!this.ids.includes(id)) return;
    if (this.attachment) this.node.status({});
    this.detach('The axis is being redeployed.');
    if (this.ids.every((it) => deployedAxes.has(it))) this.current = this.attach();
  }

  /** An axis that has not come back by now is gone. */
  private onDeployEnd(): void {
    if (!this.attachment) this.current = this.attach();
    const problem = this.current instanceof Error ? this.current : undefined;
    if (problem && problem.message !== this.told) this.options.onProblem?.(problem);
    this.told = problem?.message;
  }

  private attach(): T | Error {
    const { node, settings, options } = this;
    const made = attempt(() => {
      const [first, ...others] = (this.ids = (options.axisIds ?? ONE_AXIS)(settings));
      const to = (this.attachment = new Attachment(node, [
        deployedAxes.require(first),
        ...others.map((id) => deployedAxes.require(id)),
      ]));
      const result = options.setUp(to);
      to.connect();
      return result;
    });
    if (made instanceof Error) {
      this.detach(made.message);
      node.status({ ...failure(made), shape: 'ring' });
    }
    return made;
  }

  private detach(why: string): void {
    const { attachment } = this;
    this.attachment = undefined;
    this.current = new TmclError('TMCL_CANCELLED', why);
    attachment?.owner.end(this.current);
    if (attachment?.abandoned.hasListeners) AxisFollower.awaitSuccessor(attachment);
  }

  /** Node-RED's own `removed` is false for a node in a subflow, and says nothing of a new axis. */
  private static awaitSuccessor({ node, all, abandoned }: Attachment): void {
    const unsubscribe = deployEnded.on(() => {
      const successor = followers.get(node.id);
      // One that cannot work has not said yet which motors it is for.
      if (successor && !successor.attachment) return;
      unsubscribe();
      for (const old of all) {
        const isSame = (it: DeployedAxis): boolean => it.place === old.place;
        if (successor?.attachment?.all.some(isSame)) continue;
        abandoned.emit((deployedAxes.all().find(isSame) ?? old).axis);
      }
    });
  }
}

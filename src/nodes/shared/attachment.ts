import type { Node } from 'node-red';
import { systemClock } from '../../lib/async/clock';
import { TmclError } from '../../lib/errors';
import { Lifetime } from '../../lib/async/lifetime';
import type { Axis } from '../../lib/axis/axis';
import type { Condition, ConditionName } from './condition';
import { deployedAxes } from './deployed';
import type { AxisUser, DeployedAxis } from './deployed-axis';
import { attempt } from './register';
import type { Settings } from './settings';
import { failure, type Look, StatusLine, word } from './status';

const core = (key: string, fill: Look['fill'], shape: Look['shape']): Look => ({
  fill,
  shape,
  text: `node-red:common.status.${key}`,
});

const CONDITIONS: Record<ConditionName, Look> = {
  connected: core('connected', 'green', 'dot'),
  connecting: core('connecting', 'yellow', 'ring'),
  disconnected: core('disconnected', 'red', 'ring'),
  silent: word('silent', 'red', 'ring'),
  notSetUp: word('notSetUp', 'red', 'ring'),
};

/** A node's hold on its axis. All that it starts or listens to ends with `owner`. */
export class Attachment implements AxisUser {
  readonly owner = new Lifetime();
  readonly axis: Axis;
  private readonly status: StatusLine;
  private condition: Condition | undefined;

  constructor(
    readonly node: Node,
    readonly deployed: DeployedAxis,
  ) {
    this.axis = deployed.axis;
    this.status = new StatusLine(node, systemClock);
    this.owner.onEnd(() => this.status.close());
  }

  /** Comes after the settings have been read, so that a node which cannot work opens no port. */
  connect(): void {
    const condition = (this.condition = this.deployed.join(this));
    this.owner.onEnd(() => this.deployed.leave(this));
    this.owner.onEnd(condition.changed.on(() => this.show()));
    this.show();
  }

  /** Trouble with the connection is shown in its place. */
  show(look = CONDITIONS.connected): void {
    const name = this.condition?.name ?? 'connecting';
    this.status.show(name === 'connected' ? look : CONDITIONS[name]);
  }

  /** What goes in `msg.tmcl`. */
  details(more?: object): object {
    const { address, motor } = this.axis.config;
    return { axis: this.deployed.name, address, motor, ...more };
  }

  report(error: Error): void {
    this.show(failure(error));
    this.node.error(error, { tmcl: this.details() });
  }
}

/** Gives what `setUp` makes of the node's axis, or the reason why the node cannot work. */
export function attach<T>(node: Node, settings: Settings, setUp: (to: Attachment) => T): T | Error {
  const result = attempt(() => {
    const attachment = new Attachment(node, deployedAxes.require(settings.text('axis')));
    node.on('close', () => {
      attachment.owner.end(new TmclError('TMCL_CANCELLED', 'The node was stopped or redeployed.'));
    });
    const made = setUp(attachment);
    attachment.connect();
    return made;
  });
  if (result instanceof Error) node.status({ ...failure(result), shape: 'ring' });
  return result;
}

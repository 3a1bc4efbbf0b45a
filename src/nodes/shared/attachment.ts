import type { Node } from 'node-red';
import { systemClock } from '../../lib/async/clock';
import { Lifetime } from '../../lib/async/lifetime';
import { Signal } from '../../lib/async/signal';
import type { Axis } from '../../lib/axis/axis';
import type { MotorState } from '../../lib/motor/motor';
import type { Condition, ConditionName } from './condition';
import type { AxisUser, DeployedAxis } from './deployed-axis';
import { failure, type Look, stateLook, StatusLine, word } from './status';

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

const INTERLOCKS: Partial<Record<MotorState, Look>> = {
  paused: stateLook('paused'),
  disabled: stateLook('disabled'),
};

/**
 * A node's hold on its axes, as they are deployed now. All that it starts or listens to ends with
 * `owner`, when the node closes or one of the axes does.
 */
export class Attachment implements AxisUser {
  readonly owner = new Lifetime();
  /** The first of `all`, and for most nodes the only one. */
  readonly deployed: DeployedAxis;
  readonly axis: Axis;
  /**
   * For what is meant to outlive a deploy. Comes after `owner` has ended, with each axis whose motor
   * the node has not come back to, because it was removed, disabled or given another one.
   */
  readonly abandoned = new Signal<Axis>();
  private readonly status: StatusLine;
  private conditions: Condition[] | undefined;
  private interlock: Look | undefined;

  constructor(
    readonly node: Node,
    readonly all: readonly [DeployedAxis, ...DeployedAxis[]],
  ) {
    [this.deployed] = all;
    this.axis = this.deployed.axis;
    this.status = new StatusLine(node, systemClock);
    this.owner.onEnd(() => this.status.close());
  }

  /** Comes after the settings have been read, so that a node which cannot work opens no port. */
  connect(): void {
    this.conditions = this.all.map((deployed) => {
      deployed.bus.users.add(this.owner);
      const condition = deployed.join(this);
      this.owner.onEnd(() => deployed.leave(this));
      this.owner.onEnd(condition.changed.on(() => this.show()));
      return condition;
    });
    this.show();
  }

  /** From now on the status says so while an axis is paused or disabled. */
  showInterlock(): void {
    const find = (): Look | undefined =>
      this.all.map(({ axis }) => INTERLOCKS[axis.state]).find(Boolean);
    const update = (): void => {
      if (find() === this.interlock) return;
      this.interlock = find();
      this.show();
    };
    this.interlock = find();
    for (const { axis } of this.all) this.owner.onEnd(axis.motor.stateChanged.on(update));
  }

  /** Trouble with a connection is shown in its place. */
  show(look = CONDITIONS.connected): void {
    const names = this.conditions?.map(({ name }) => name) ?? (['connecting'] as const);
    const trouble = names.find((name) => name !== 'connected');
    this.status.show(trouble ? CONDITIONS[trouble] : (this.interlock ?? look));
  }

  /** What goes in `msg.tmcl`. */
  details(more?: object, about = this.deployed): object {
    const { address, motor } = about.axis.config;
    return { axis: about.name, address, motor, ...more };
  }

  report(error: Error, about = this.deployed): void {
    this.show(failure(error));
    this.node.error(error, { tmcl: this.details({}, about) });
  }
}

import type { Node } from 'node-red';
import type { Axis } from '../../lib/axis/axis';
import { DEFAULT_HOST_ADDRESS } from '../../lib/protocol/frames';
import type { Unsubscribe } from '../../lib/async/signal';
import type { SimulatedModule } from '../../lib/simulator/module';
import { axisOptions } from './axis-settings';
import { Condition, type ConditionName } from './condition';
import type { DeployedBus } from './deployed-bus';
import type { Settings } from './settings';

/** A node that points at an axis. */
export interface AxisUser {
  readonly node: Node;
  /** Passes an error that belongs to no message on to Catch nodes. */
  report(error: Error, about: DeployedAxis): void;
}

/** What a `tmcl-axis` node owns, and the nodes that use it. */
export class DeployedAxis {
  readonly id: string;
  /** Its id, if it has none. */
  readonly name: string;
  readonly axis: Axis;
  /** The same for all axes of one motor, in this deploy and in others. */
  readonly place: string;
  readonly simulated: SimulatedModule | undefined;
  /** The node behind the present motion. */
  mover: AxisUser | undefined;
  private readonly users = new Set<AxisUser>();
  private readonly stopLogging: Unsubscribe;
  private condition: Condition | undefined;

  constructor(
    private readonly node: Node,
    readonly bus: DeployedBus,
    settings: Settings,
  ) {
    this.id = node.id;
    this.name = settings.text('name') ?? node.id;
    this.axis = this.bus.axis({ ...axisOptions(settings), name: this.name });
    const { config, motor, life } = this.axis;
    this.place = bus.simulator ? `${motor.where} ${settings.text('bus')}` : motor.where;
    this.simulated = this.bus.simulator?.find(config.address);
    life.onEnd(this.axis.warned.on((text) => node.warn(text)));
    life.onEnd(motor.unheardFault.on((error) => this.report(error)));
    life.onEnd(
      motor.stateChanged.on((state) => {
        if (state === 'standstill' && !motor.hasWork) this.mover = undefined;
      }),
    );
    // Straight to the log, since the Catch nodes may be closing too.
    this.stopLogging = motor.stopFailed.on((error) => node.error(error.message));
  }

  /** The first user makes the axis connect. */
  join(user: AxisUser): Condition {
    this.users.add(user);
    if (this.condition) return this.condition;
    this.condition = new Condition(this.axis);
    this.condition.changed.on((name) => this.log(name));
    this.warnOfAddressClash();
    this.axis.connect();
    this.condition.update();
    return this.condition;
  }

  leave(user: AxisUser): void {
    this.users.delete(user);
    if (this.mover === user) this.mover = undefined;
  }

  async close(): Promise<void> {
    await this.axis.close();
    this.stopLogging();
  }

  /** Through the node behind the motion, or else through one node on each tab. */
  private report(error: Error): void {
    const users = this.mover ? [this.mover] : [...this.users].toReversed();
    for (const user of new Map(users.map((it) => [it.node.z, it])).values())
      user.report(error, this);
  }

  private log(condition: ConditionName): void {
    const { module, setUpError } = this.axis;
    if (condition === 'silent') this.node.warn(module.station.silence().message);
    if (condition === 'notSetUp') this.node.error(setUpError?.message);
  }

  private warnOfAddressClash(): void {
    const { axes, arbiter } = this.bus;
    const onCan = arbiter.link.framing === 'can';
    const hosts = onCan ? [...axes].map(({ config }) => config.replyId) : [DEFAULT_HOST_ADDRESS];
    if (!hosts.includes(this.axis.config.address)) return;
    this.node.warn(
      `${this.axis.module.where} has the address that replies go to, so it may take other modules' replies for commands. Give it another address.`,
    );
  }
}

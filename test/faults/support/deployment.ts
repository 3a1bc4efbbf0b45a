import { Bus } from '../../../src/lib/bus';
import { Memory } from '../../../src/lib/module/memory';
import { effectOf } from '../../../src/lib/protocol/traits';
import { endOwner, unwatch } from './steps/flows';

/** The host's side of a scenario: the only file that makes and closes its bus and its axes. */
export class Deployment {
  constructor(world, retries) {
    this.world = world;
    /** All buses of a scenario get the same, so whatever outlives a deploy belongs here. */
    this.busOptions = { clock: world.clock, retries, memory: new Memory() };
    this.openBus();
  }

  openBus() {
    const { line, boards, rigs } = this.world;
    this.bus = new Bus({ ...this.busOptions, link: line.link });
    for (const board of boards) {
      const { address, replyId } = board;
      this.bus.arbiter.station({ address, replyId }).executed.on(({ command, reply, sentAtMs }) => {
        if (!reply || reply.stored || effectOf(command) !== 'read') return;
        board.onReading(command, reply.value, sentAtMs);
      });
    }
    for (const rig of rigs) this.openAxis(rig);
  }

  openAxis(rig) {
    const { address, replyId, model } = rig.board;
    // In ASCII mode a module cannot say what it is, and an encoder or a supply reading needs that.
    const isNamed = this.world.namesModels;
    const place = { address, replyId, motor: rig.motor, model: isNamed ? model : undefined };
    rig.axis = this.bus.axis({ ...rig.options, ...place });
    // Listening here does not make the host watch the motor, which is left to the step `watch`.
    rig.stopListening?.();
    rig.stopListening = rig.axis.motor.arrived.on((it) => rig.checks.arrivals.arrive(it));
  }

  /** Closes one axis, or else the whole bus, with the nodes that use it. */
  async close(only) {
    const { rigs, clock } = this.world;
    const closing = only ? only.axis.close() : this.bus.close();
    for (const rig of only ? [only] : rigs) {
      unwatch(rig);
      endOwner(rig);
    }
    await clock.run(closing);
  }

  /** As a new process would. */
  forget() {
    this.busOptions.memory = new Memory();
    for (const { history } of this.world.rigs) history.note('newProcess');
  }

  reopen(only) {
    if (only) return this.openAxis(only);
    this.world.line.renewLink();
    this.openBus();
  }
}

import { Bus } from '../../../src/lib/bus';
import { hearCanFrame } from '../../../src/lib/simulator/line/can-face';
import { SimulatedModule } from '../../../src/lib/simulator/module';
import { CanLink } from '../../../src/lib/transport/can/can-link';
import { QuickClock } from '../../faults/support/quick-clock';
import { scriptedChannel } from '../../transport/support/scripted-channel';

/** A CAN bus whose interface queues `room` frames, and puts one on the wire every `frameMs`. */
export function canBus({ room = 10, frameMs = 0.25, bitRate = 0 } = {}) {
  const clock = new QuickClock();
  const channel = scriptedChannel(bitRate);
  const [stations, queue] = [[], []];
  const bus = new Bus({ clock, link: new CanLink(channel) });
  const rig = {
    ...{ clock, bus, channel, room, run: clock.run.bind(clock) },
    /** The data of each frame that has crossed the wire from the host. */
    carried: [],
    warnings: [],
    refusals: 0,
    longestQueue: 0,
    /** The module's replies come `lagMs` after the request, for as long as `lagMs` is a number. */
    add(address, { lagMs = 0.5, ...options } = {}) {
      const module = new SimulatedModule(clock, address, options);
      stations.push(Object.assign(module, { lagMs }));
      return module;
    },
  };
  bus.arbiter.warned.on((text) => rig.warnings.push(text));

  function transmit() {
    const frame = queue.shift();
    if (queue.length > 0) clock.after(frameMs, transmit);
    rig.carried.push([...frame.data]);
    for (const module of stations.filter(({ lagMs }) => lagMs !== undefined)) {
      hearCanFrame(module, frame, (reply) =>
        clock.after(module.lagMs, () => channel.receive(reply)),
      );
    }
  }

  channel.write = (frame) => {
    if (queue.length >= rig.room) {
      rig.refusals++;
      return 'full';
    }
    if (queue.push(frame) === 1) clock.after(frameMs, transmit);
    rig.longestQueue = Math.max(rig.longestQueue, queue.length);
  };
  return rig;
}

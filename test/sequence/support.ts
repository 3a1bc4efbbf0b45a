import { Bus } from '../../src/lib/bus';
import { formatCommand } from '../../src/lib/protocol/mnemonic';
import { runSequence } from '../../src/lib/sequence/sequence';
import { SimulatedLine } from '../../src/lib/simulator/line/line';
import { byteLink } from '../../src/lib/transport/create-link';
import { testClock } from '../support/clock';
import { MM } from '../support/workshop';

export const LAYOUTS = ['one module', 'one line', 'separate buses'] as const;
export const SLIDE = { ...MM, maxVelocity: 40, velocity: 40, acceleration: 400 };

/** Axes X, Y and perhaps Z on simulated modules, set up. Places are the shafts', in mm. */
export async function table(layout = 'one line', axisOptions: object[] = [{}, {}]) {
  const clock = testClock();
  const sent = [];
  const newLine = () => {
    const line = new SimulatedLine({ clock, baudRate: 115_200 });
    const bus = new Bus({ link: byteLink(line.channel(), clock), clock });
    bus.arbiter.traffic.on((it) => it.kind === 'request' && sent.push(formatCommand(it.command)));
    return { line, bus };
  };
  const shared = newLine();
  const board = layout === 'one module' && shared.line.add(1, { model: 'TMCM-6110' });
  const stations = axisOptions.map((options, index) => {
    const { line, bus } = layout === 'separate buses' && index > 0 ? newLine() : shared;
    const [address, motor] = board ? [1, index] : [1 + 2 * index, 0];
    const module = board || line.add(address);
    const axis = bus.axis({ ...SLIDE, name: 'XYZ'[index], address, motor, ...options });
    return { axis, module, bus, state: () => module.state(motor) };
  });
  const axes = stations.map(({ axis }) => axis);
  await clock.run(Promise.all(axes.map((axis) => axis.ready())));
  sent.length = 0;
  const reached = [];
  return {
    ...{ clock, sent, axes, stations, reached, run: clock.run, wait: clock.advance },
    mm: () => stations.map(({ state }) => Math.round(state().turns * 8 * 100) / 100 + 0),
    moving: () => stations.map(({ state }) => state().moving),
    output: () => stations[0].state().outputs[0],
    /** Never rejects: a failure comes as its code and text. */
    start: (points, options = {}) =>
      runSequence(axes, points, { onPoint: (it) => reached.push(it), ...options }).catch(
        ({ code, message }) => ({ code, message }),
      ),
    async until(holds) {
      for (const endMs = clock.nowMs() + 20_000; !holds(); await clock.advance(2))
        if (clock.nowMs() > endMs) throw new Error(`Never came true: ${holds}`);
    },
  };
}

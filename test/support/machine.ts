import { Bus } from '../../src/lib/bus';
import { formatCommand } from '../../src/lib/protocol/mnemonic';
import { SimulatedLine } from '../../src/lib/simulator/line/line';
import { byteLink } from '../../src/lib/transport/create-link';
import { testClock } from './clock';

/** A host with one axis on a simulated module, joined by real frames on the test clock. */
export function machine(axisOptions = {}, { line: lineOptions = {}, bus: busOptions = {} } = {}) {
  const clock = testClock();
  const line = new SimulatedLine({ clock, baudRate: 115_200, ...lineOptions });
  const module = line.add(axisOptions.address ?? 1);
  const bus = new Bus({ link: byteLink(line.channel(), clock), clock, ...busOptions });
  /** Every request so far, as a mnemonic. Empty it to start a new record. */
  const sent = [];
  bus.arbiter.traffic.on((it) => it.kind === 'request' && sent.push(formatCommand(it.command)));
  return { clock, line, module, bus, sent, axis: bus.axis(axisOptions), run: clock.run };
}

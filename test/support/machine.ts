import { Host } from '../../src/lib/host';
import { formatCommand } from '../../src/lib/protocol/mnemonic';
import { SimulatedLine } from '../../src/lib/simulator/line';
import { byteLink } from '../../src/lib/transport/create-link';
import { testClock } from './clock';

/** A host with one axis on a simulated module, joined by real frames on the test clock. */
export function machine(axisOptions = {}, { line: lineOptions = {}, host: hostOptions = {} } = {}) {
  const clock = testClock();
  const line = new SimulatedLine({ clock, baudRate: 115_200, ...lineOptions });
  const module = line.add(axisOptions.address ?? 1);
  const host = new Host({ link: byteLink(line.channel(), clock), clock, ...hostOptions });
  /** Every request so far, as a mnemonic. Empty it to start a new record. */
  const sent = [];
  host.bus.traffic.on((it) => it.kind === 'request' && sent.push(formatCommand(it.command)));
  return { clock, line, module, host, sent, axis: host.axis(axisOptions), run: clock.run };
}

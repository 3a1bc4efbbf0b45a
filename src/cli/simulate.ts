import { parseArgs } from 'node:util';
import { systemClock } from '../lib/async/clock';
import { DEFAULT_ADDRESS } from '../lib/protocol/frames';
import { FIRMWARES, SIMULATED_MODELS, SimulatedLine, STAGES } from '../lib/simulator/line/line';
import { choose } from '../lib/simulator/profile';
import { QUIRKS } from '../lib/simulator/quirks';
import { serveLine } from '../lib/simulator/line/server';
import { Exit, UsageError, wholeNumber } from './usage';

export const SIMULATE_USAGE = `Usage: tmcl simulate --tcp PORT [OPTIONS]

Serves simulated modules as 9-byte frames until it is interrupted. Port 0 picks a free one.

  --address N     a module's address; repeat it for more modules (${DEFAULT_ADDRESS})
  --stage S       ${STAGES.join(', ')} (${STAGES[0]})
  --firmware F    ${FIRMWARES.join(', ')} (${FIRMWARES[0]})
  --model M       ${SIMULATED_MODELS.join(', ')} (${SIMULATED_MODELS[0]})
  --usb           play one module on USB, which answers every address
  --quirk Q       differ from the manuals; repeat it for more:
                  ${QUIRKS.join('\n                  ')}
  --host HOST     where to listen (127.0.0.1)`;

const SIGNALS = ['SIGINT', 'SIGTERM'] as const;

function interrupted(): Promise<void> {
  return new Promise((resolve) => {
    const finish = (): void => {
      for (const signal of SIGNALS) process.off(signal, finish);
      resolve();
    };
    for (const signal of SIGNALS) process.on(signal, finish);
  });
}

/** Gives the exit code. Throws on bad arguments. */
export async function simulate(args: string[]): Promise<number> {
  const { values } = parseArgs({
    args,
    options: {
      tcp: { type: 'string' },
      host: { type: 'string' },
      address: { type: 'string', multiple: true, default: [String(DEFAULT_ADDRESS)] },
      stage: { type: 'string', default: STAGES[0] },
      firmware: { type: 'string', default: FIRMWARES[0] },
      usb: { type: 'boolean' },
      quirk: { type: 'string', multiple: true, default: [] },
      model: { type: 'string', default: SIMULATED_MODELS[0] },
    },
  });
  if (values.tcp === undefined) throw new UsageError('Say which port to serve, such as --tcp 4001');
  // Node takes a blank host for every interface.
  if (values.host?.trim() === '')
    throw new UsageError('--host is blank. Leave it out for loopback');
  const port = wholeNumber('tcp', values.tcp, 0, 65535);
  const addresses = new Set(values.address.map((text) => wholeNumber('address', text, 0, 255)));
  const stage = choose('stage', STAGES, values.stage);
  const firmware = choose('firmware', FIRMWARES, values.firmware);
  const model = choose('model', SIMULATED_MODELS, values.model);
  const quirks = values.quirk.map((name) => choose('quirk', QUIRKS, name));
  const { usb } = values;
  if (usb && addresses.size > 1) throw new UsageError('--usb plays one module. Give one --address');

  const line = new SimulatedLine({ clock: systemClock, stage, firmware, model, quirks });
  for (const address of addresses) line.add(address, { usb });
  const server = await serveLine(line, port, values.host);
  const ended = interrupted();
  const modules = `${model} at address ${[...addresses].join(', ')}`;
  console.log(`Simulating ${modules} on ${server.host}:${server.port}`);
  await ended;
  await server.close();
  line.close();
  return Exit.ok;
}

import { FIRMWARES, SIMULATED_MODELS, STAGES } from '../../lib/simulator/profile';
import type { BusOptions } from '../../lib/open-bus';
import { invalidSetting, type Settings } from './settings';

const TRANSPORTS = ['serial', 'simulator', 'tcp', 'socketcan', 'slcan'] as const;
const PROTOCOLS = ['binary', 'ascii'] as const;

export function busOptions(settings: Settings): BusOptions {
  return {
    ...linkOptions(settings),
    timeoutMs: settings.number('timeout'),
    retries: settings.number('retries'),
    pollIntervalMs: settings.number('pollInterval'),
  };
}

/** Reads only the settings that apply, since the form keeps the others out of sight. */
function linkOptions(settings: Settings): BusOptions {
  const transport = settings.choice('transport', TRANSPORTS);
  const missing = (name: string): never => {
    throw invalidSetting(name, `given for the transport ${transport}`, undefined);
  };
  const port = (): { path: string; baudRate: number | undefined } => ({
    path: settings.text('path') ?? missing('path'),
    baudRate: settings.number('baudRate'),
  });
  switch (transport) {
    case 'simulator':
      return {
        transport,
        stage: settings.choice('stage', STAGES),
        firmware: settings.choice('firmware', FIRMWARES),
        model: settings.choice('simulatedModel', SIMULATED_MODELS),
        protocol: settings.choice('protocol', PROTOCOLS),
      };
    case 'serial':
      return { transport, ...port(), protocol: settings.choice('protocol', PROTOCOLS) };
    case 'slcan':
      return { transport, ...port(), bitRate: settings.number('bitRate') };
    case 'socketcan':
      return { transport, interface: settings.text('interface') };
    case 'tcp':
      return {
        transport,
        host: settings.text('host') ?? missing('host'),
        port: settings.number('port') ?? missing('port'),
        protocol: settings.choice('protocol', PROTOCOLS),
      };
  }
}

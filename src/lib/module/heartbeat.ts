import { TmclError } from '../errors';
import { command } from '../protocol/command';
import { Op } from '../protocol/instructions';
import { AP, GP } from '../protocol/parameter-numbers';
import type { Unsubscribe } from '../async/signal';
import { ignore } from '../async/single-flight';
import type { Module } from './module';
import { getGlobal, ifPresent, setGlobal } from './reads';

/** Leaves room for two lost frames. */
const BEATS_PER_PERIOD = 4;

/** Every write goes to EEPROM, so it is made only if the value differs. */
export async function setHeartbeat(module: Module, periodMs: number): Promise<void> {
  const parameter = module.arbiter.link.framing === 'can' ? GP.canHeartbeat : GP.serialHeartbeat;
  const present = await ifPresent(module.read(getGlobal(parameter)));
  if (present === undefined && periodMs > 0) {
    const text = `${module.where} has no heartbeat on this link in its firmware. Leave the axis's heartbeat blank.`;
    throw new TmclError('TMCL_UNSUPPORTED', text);
  }
  if (present !== undefined && present !== periodMs)
    await module.request(setGlobal(parameter, periodMs));
}

/** Keeps an idle module from taking the silence for the host's death. */
export function keepAlive(module: Module, periodMs: number): Unsubscribe {
  const watch = module.poller.watch({
    intervalMs: periodMs / BEATS_PER_PERIOD,
    // Every module has it, and a poll that reads it anyway needs no frame more.
    look: (round) => round.read(command(Op.GAP, AP.actualPosition)).then(() => undefined),
    onError: ignore, // An outage is reported by the module.
  });
  return () => watch.stop();
}

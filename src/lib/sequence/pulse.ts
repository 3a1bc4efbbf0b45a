import type { Lifetime } from '../async/lifetime';
import { ignore } from '../async/single-flight';
import type { ModuleMemory } from '../module/memory';
import type { Module } from '../module/module';
import { whenDelivered } from '../module/reads';
import { type Command, command, sameCommand } from '../protocol/command';
import { Op } from '../protocol/instructions';
import { PortBank } from '../protocol/parameter-numbers';

/** Outputs that a pulse may have left on. By the module's memory, so that they outlive a deploy. */
const OWED = new WeakMap<ModuleMemory, Set<number>>();

function owedBy({ memory }: Module): Set<number> {
  const ports = OWED.get(memory) ?? new Set();
  OWED.set(memory, ports);
  return ports;
}

function setOutput(port: number, level: number): Command {
  return command(Op.SIO, port, PortBank.outputs, level);
}

/** Pulses on one output of a module. */
export class Pulser {
  private mayBeOn = false;

  constructor(
    private readonly module: Module,
    private readonly port: number,
  ) {}

  /** Has the output on for as long as `wait` takes. If this fails, `end` has to follow. */
  async pulse(owner: Lifetime, wait: () => Promise<void>): Promise<void> {
    const { module, port } = this;
    owner.throwIfEnded();
    this.mayBeOn = true;
    await module.request(setOutput(port, 1), { owner });
    await wait();
    await module.request(setOutput(port, 0), { owner });
    this.mayBeOn = false;
  }

  async end(): Promise<void> {
    if (this.mayBeOn) await switchOff(this.module, this.port);
  }
}

/** Switches off what an earlier bus could not before it was closed. */
export function endOwedPulses(module: Module): void {
  for (const port of owedBy(module)) switchOff(module, port).catch(ignore); // It stays owed.
}

/** Like a stop: ahead of all else, and kept until it is delivered. */
async function switchOff(module: Module, port: number): Promise<void> {
  const { station } = module;
  const off = setOutput(port, 0);
  const settle = (): void => {
    owedBy(module).delete(port);
    unsubscribe();
  };
  // After an outage the bus delivers it with nobody waiting.
  const unsubscribe = station.executed.on(({ command, reply }) => {
    if (reply && sameCommand(command, off)) settle();
  });
  owedBy(module).add(port);
  await whenDelivered(station.request(off, { priority: 'stop' }), settle);
}

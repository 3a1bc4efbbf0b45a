import type { Arbiter } from '../arbiter/arbiter';
import { sleep } from '../async/clock';
import { command } from '../protocol/command';
import { Control, Op } from '../protocol/instructions';
import { ALL_PORTS, AnalogPort, AP, GP, PortBank } from '../protocol/parameter-numbers';
import type { Reader } from './reader';
import { readBinaryVersion, readTextVersion } from './version';

export interface Finding {
  /** Undefined if the module or the link gives no way to tell. */
  readonly holds: boolean | undefined;
  readonly seen: string;
}

/** Something that this package takes from the manuals of related modules, and how to test it. */
export interface Assumption {
  readonly text: string;
  check(reader: Reader, arbiter: Arbiter): Promise<Finding>;
}

const NOT_OFFERED: Finding = { holds: undefined, seen: 'not offered' };
const UNUSED_AXIS_PARAMETER = 99;
const TICK_SAMPLE_MS = 300;

function finding(value: number | undefined, holds: (value: number) => boolean): Finding {
  return value === undefined ? NOT_OFFERED : { holds: holds(value), seen: `read ${value}` };
}

export const ASSUMPTIONS: readonly Assumption[] = [
  {
    text: 'Both forms of the version agree',
    async check(reader) {
      const forms = [await readBinaryVersion(reader), await readTextVersion(reader)];
      const [binary, text] = forms.map(({ model, firmware }) => [model, firmware].join(' ').trim());
      if (!binary || !text) return NOT_OFFERED;
      return { holds: binary === text, seen: `${binary} and ${text}` };
    },
  },
  {
    text: "A reply carries the module's own address",
    async check(reader, { link }) {
      const address = await reader.setting(link.framing === 'can' ? GP.canId : GP.serialAddress);
      return finding(address, (value) => value === reader.target.address);
    },
  },
  {
    text: 'An unknown parameter is refused',
    async check(reader) {
      const value = await reader.axisParameter(UNUSED_AXIS_PARAMETER);
      return value === undefined ? { holds: true, seen: 'refused' } : finding(value, () => false);
    },
  },
  {
    text: '"Position reached" means that target and actual position are equal',
    async check(reader) {
      const actual = await reader.axisParameter(AP.actualPosition);
      const target = await reader.axisParameter(AP.targetPosition);
      const reached = await reader.axisParameter(AP.positionReached);
      if (actual !== (await reader.axisParameter(AP.actualPosition))) {
        return { holds: undefined, seen: 'the motor is moving' };
      }
      return finding(reached, (value) => value === Number(actual === target));
    },
  },
  {
    text: 'The tick timer counts milliseconds',
    async check(reader, { clock }) {
      const askedMs = clock.nowMs();
      const first = await reader.setting(GP.tickTimer);
      await sleep(clock, TICK_SAMPLE_MS);
      const second = await reader.setting(GP.tickTimer);
      if (first === undefined || second === undefined) return NOT_OFFERED;
      const [ticks, atMostMs] = [second - first, Math.ceil(clock.nowMs() - askedMs)];
      const holds = ticks >= 0.9 * TICK_SAMPLE_MS && ticks <= 1.1 * atMostMs;
      return { holds, seen: `${ticks} in about ${atMostMs} ms` };
    },
  },
  {
    text: 'Port 255 gives input n as bit n',
    async check(reader) {
      const inputs = await reader.value(command(Op.GIO, ALL_PORTS));
      const in0 = await reader.value(command(Op.GIO, 0));
      const in1 = await reader.value(command(Op.GIO, 1));
      if (in0 === undefined || in1 === undefined) return NOT_OFFERED;
      if (inputs === 0 && in0 + in1 === 0) return { holds: undefined, seen: 'all inputs are low' };
      return finding(inputs, (value) => (value & 0b11) === in0 + 2 * in1);
    },
  },
  {
    text: 'The supply reads in 0.1 V, and is between 9 and 51 V',
    check: async (reader) =>
      finding(
        await reader.value(command(Op.GIO, AnalogPort.supply, PortBank.analog)),
        (value) => value >= 90 && value <= 510,
      ),
  },
  {
    text: 'The temperature reads in degrees Celsius',
    check: async (reader) =>
      finding(
        await reader.value(command(Op.GIO, AnalogPort.temperature, PortBank.analog)),
        (value) => value >= -40 && value <= 125,
      ),
  },
  {
    text: 'The program status has the mode in its top byte',
    async check(reader) {
      const mode = await reader.setting(GP.applicationStatus);
      const status = await reader.value(command(Control.programStatus));
      if (status === 0 && mode === 0) return { holds: undefined, seen: 'no program is running' };
      return finding(status, (value) => value >>> 24 === mode);
    },
  },
  {
    text: 'Program memory is read back one instruction to a reply',
    async check(reader) {
      const reply = await reader.ask(command(Control.readProgram));
      if (!reply) return NOT_OFFERED;
      const { stored } = reply;
      return { holds: !!stored, seen: stored ? `opcode ${stored.opcode}` : 'a standard reply' };
    },
  },
];

import type { Axis } from '../axis/axis';
import { type ErrorCode, TmclError } from '../errors';
import type { CallOptions } from '../jobs/axis-parts';
import { type Model, orNameTheModel } from '../models/model';
import { inputPort, MOST_PORTS, outputPort } from '../models/ports';
import { command } from '../protocol/command';
import { Op } from '../protocol/instructions';
import { ALL_PORTS, AnalogPort, PortBank } from '../protocol/parameter-numbers';
import { quote } from '../values/quote';
import { toBoolean, toInteger } from '../values/read';

const NAMED = ['inputs', 'outputs', 'pullups', 'supply', 'temperature'] as const;

export type Port =
  | { readonly name: string; readonly kind: 'IN' | 'OUT' | 'AIN'; readonly index: number }
  | { readonly name: string; readonly kind: (typeof NAMED)[number] };

export interface PortValue {
  readonly port: string;
  readonly value: boolean | number;
  readonly unit?: string;
}

/** In any letter case. */
export function parsePort(input: unknown, code: ErrorCode = 'TMCL_INVALID_INPUT'): Port {
  const text = typeof input === 'string' ? input.trim() : '';
  const named = NAMED.find((name) => name === text.toLowerCase());
  if (named) return { name: named, kind: named };
  const [, kind, digit] = /^(IN|OUT|AIN)_?(\d)$/.exec(text.toUpperCase()) ?? [];
  if (kind)
    return {
      name: `${kind}${Number(digit)}`,
      kind: kind as 'IN' | 'OUT' | 'AIN',
      index: Number(digit),
    };
  throw new TmclError(
    code,
    `The port must be IN0.., OUT0.., AIN0 or one of ${NAMED.join(', ')}, but is ${quote(input)}.`,
  );
}

export async function readPort(
  axis: Axis,
  name: string,
  options: CallOptions = {},
): Promise<PortValue> {
  const port = parsePort(name);
  return axis.inOrder(options, () => readFrom(axis, port, options));
}

async function readFrom(axis: Axis, port: Port, options: CallOptions): Promise<PortValue> {
  const { model } = axis.module;
  const read = (number: number, bank: number): Promise<number> =>
    axis.module.read(command(Op.GIO, number, bank), options);
  const result = (value: boolean | number, unit?: string): PortValue => ({
    port: port.name,
    value,
    ...(unit && { unit }),
  });
  switch (port.kind) {
    case 'IN':
      return result((await read(inputPort(model, port.index), PortBank.inputs)) !== 0);
    case 'OUT':
      return result((await read(outputPort(model, port.index), PortBank.outputs)) !== 0);
    case 'AIN':
      return result(await read(port.index, PortBank.analog));
    case 'inputs':
      return result(await read(ALL_PORTS, PortBank.inputs));
    case 'outputs': {
      let mask = 0;
      for (let index = 0; index < known(model, model.outputs, 'outputs'); index++) {
        if ((await read(index, PortBank.outputs)) !== 0) mask |= 1 << index;
      }
      return result(mask);
    }
    case 'supply':
      known(model, model.supplyAndTemperature, 'supply voltage input');
      return result((await read(AnalogPort.supply, PortBank.analog)) / 10, 'V');
    case 'temperature':
      known(model, model.supplyAndTemperature === 'both', 'temperature input');
      return result(await read(AnalogPort.temperature, PortBank.analog), '°C');
    case 'pullups':
      throw new TmclError(
        'TMCL_UNSUPPORTED',
        'The pull-ups can be switched, but their state cannot be read.',
      );
  }
}

export async function writePort(
  axis: Axis,
  name: string,
  input: unknown,
  options: CallOptions = {},
): Promise<PortValue> {
  const port = parsePort(name);
  if (port.kind !== 'OUT' && port.kind !== 'outputs' && port.kind !== 'pullups') {
    throw new TmclError(
      'TMCL_INVALID_INPUT',
      `${port.name} can only be read. Write to OUT0.., outputs or pullups.`,
    );
  }
  const value =
    port.kind === 'outputs'
      ? toInteger(input, 'bit mask for outputs')
      : Number(toBoolean(input, `value for ${port.name}`));
  return axis.inOrder(options, () => writeTo(axis, port, value, options));
}

async function writeTo(
  axis: Axis,
  port: Port,
  value: number,
  options: CallOptions,
): Promise<PortValue> {
  const { model } = axis.module;
  const write = (number: number, bank: number, raw = value): Promise<unknown> =>
    axis.module.request(command(Op.SIO, number, bank, raw), options);
  if (port.kind === 'OUT') {
    await write(outputPort(model, port.index), PortBank.outputs);
    return { port: port.name, value: value === 1 };
  }
  // -1 would not mean "all on": it copies the program's accumulator.
  const most = 2 ** (model.outputs ?? MOST_PORTS) - 1;
  if (port.kind === 'outputs' && (value < 0 || value > most)) {
    throw new TmclError(
      'TMCL_OUT_OF_RANGE',
      `The outputs of a ${model.name} take a bit mask from 0 to ${most}, not ${value}.`,
    );
  }
  if (port.kind === 'outputs') await write(ALL_PORTS, PortBank.outputs);
  else await write(0, PortBank.inputs, value * (model.allPullUps ?? 1));
  return { port: port.name, value };
}

function known<T>(model: Model, fact: T | undefined, what: string): T {
  if (fact !== undefined && fact !== false) return fact;
  throw new TmclError(
    'TMCL_UNSUPPORTED',
    `Nothing is known of the ${what} of this ${model.name}. Send GIO as a command${orNameTheModel(model)}`,
  );
}

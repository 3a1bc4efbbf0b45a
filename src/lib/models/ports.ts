import { TmclError } from '../errors';
import type { Model } from './model';

/** For a model whose ports are not known. */
export const MOST_PORTS = 8;

/** The port numbers of IN0, IN1 and so on. */
export function inputPorts(model: Model): readonly number[] {
  return model.inputPorts ?? Array.from({ length: MOST_PORTS }, (_, port) => port);
}

export function inputPort(model: Model, index: number): number {
  const ports = inputPorts(model);
  return ports[index] ?? missing(model, 'IN', index, ports.length);
}

export function outputPort(model: Model, index: number): number {
  const count = model.outputs ?? MOST_PORTS;
  return index < count ? index : missing(model, 'OUT', index, count);
}

function missing(model: Model, kind: string, index: number, count: number): never {
  const has = count === 0 ? 'none of that kind' : `${kind}0 to ${kind}${count - 1}`;
  throw new TmclError(
    'TMCL_OUT_OF_RANGE',
    `A ${model.name} has no ${kind}${index}: it has ${has}.`,
  );
}

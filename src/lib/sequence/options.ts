import type { Axis } from '../axis/axis';
import { TmclError } from '../errors';
import { parsePort } from '../io/ports';
import { nameKey } from '../units/axis-options';
import { quote } from '../values/quote';
import { nameOf } from './points';

export interface SequenceOptions {
  /** Slow the axes down so that they arrive at about the same time (false). It promises no path. */
  readonly together?: boolean;
  /** Of rest before a point counts (0). */
  readonly settleMs?: number;
  /** An output of the first axis's module, such as `OUT0`, that is switched on at each point. */
  readonly pulsePort?: string;
  /** (50) */
  readonly pulseMs?: number;
  /** How long the caller may take over a point (60,000). */
  readonly advanceTimeoutMs?: number;
  /** Rounds; 0 is endless (1). */
  readonly repeat?: number;
}

export type SequenceConfig = Required<Omit<SequenceOptions, 'pulsePort'>> & {
  /** The number of the pulse's output. */
  readonly output: number | undefined;
};

function refusal(text: string): TmclError {
  return new TmclError('TMCL_INVALID_CONFIG', text);
}

export function checkSequenceOptions(options: SequenceOptions): SequenceConfig {
  const { together = false, settleMs = 0, pulseMs = 50, advanceTimeoutMs = 60_000 } = options;
  const { pulsePort, repeat = 1 } = options;
  const require = (name: string, value: number, holds: boolean, what: string): void => {
    if (!Number.isFinite(value) || !holds)
      throw refusal(`The ${name} must be ${what}, but is ${quote(value)}.`);
  };
  require('settle time', settleMs, settleMs >= 0, '0 or more');
  require('pulse', pulseMs, pulseMs > 0, 'above 0');
  require('advance timeout', advanceTimeoutMs, advanceTimeoutMs > 0, 'above 0');
  require('repeat', repeat, Number.isInteger(repeat) && repeat >= 0, 'a whole number from 0');
  const port = pulsePort === undefined ? undefined : parsePort(pulsePort, 'TMCL_INVALID_CONFIG');
  if (port && port.kind !== 'OUT')
    throw refusal(`The pulse needs an output such as OUT0, not ${port.name}.`);
  return { together, settleMs, pulseMs, advanceTimeoutMs, repeat, output: port?.index };
}

/** Gives the first, whose module has the pulse output. */
export function checkAxes(axes: readonly Axis[]): Axis {
  const [first] = axes;
  if (!first) throw refusal('A sequence needs at least one axis.');
  const twice = axes.find((axis, at) => axes.findIndex((it) => it.motor === axis.motor) < at);
  if (twice) throw refusal(`${twice.motor.where} stands twice among the axes of the sequence.`);
  const names = new Set(axes.map((axis) => nameKey(nameOf(axis))));
  if (axes.length > 1 && (names.size < axes.length || names.has('')))
    throw refusal('Each axis of a sequence needs a name of its own, since points go by them.');
  return first;
}

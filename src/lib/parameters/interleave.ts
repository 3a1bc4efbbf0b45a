import { type Addressed, commandFor } from './address';

/**
 * Reads each parameter once, in an order that keeps equal opcodes apart. A reply that equals the
 * one before it may be a duplicate, and costs a fence and a second reading, but only if their
 * opcodes are equal too. Settings are mostly 0, so in their own order that would be the rule.
 */
export async function readInterleaved<Value>(
  parameters: readonly Addressed[],
  read: (parameter: Addressed) => Promise<Value>,
): Promise<Map<Addressed, Value>> {
  const values = new Map<Addressed, Value>();
  for (const parameter of interleave(parameters)) values.set(parameter, await read(parameter));
  return values;
}

/** Always takes from the longest of the other queues, which leaves the fewest side by side. */
function interleave(parameters: readonly Addressed[]): Addressed[] {
  const byOpcode = new Map<number, Addressed[]>();
  for (const parameter of parameters) {
    const { opcode } = commandFor('get', parameter, 0);
    if (!byOpcode.has(opcode)) byOpcode.set(opcode, []);
    byOpcode.get(opcode)?.push(parameter);
  }
  const order: Addressed[] = [];
  let last: Addressed[] = [];
  while (order.length < parameters.length) {
    const others = [...byOpcode.values()].filter((queue) => queue !== last && queue.length > 0);
    last = others.toSorted((a, b) => b.length - a.length)[0] ?? last;
    order.push(...last.splice(0, 1));
  }
  return order;
}

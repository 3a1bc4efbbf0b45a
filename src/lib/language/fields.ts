import { MODELS } from '../models/catalogue';
import { type Command, INT32_MAX, INT32_MIN } from '../protocol/command';
import { Op } from '../protocol/instructions';

/** The fields of a command that come before its value. */
type Head = Omit<Command, 'value'>;

/** Only a parameter that counts beyond 2^31 takes such a value. A position would change its sign. */
function largestValue({ opcode, type, motor }: Head): number {
  const written = opcode === Op.SGP ? MODELS.flatMap((model) => model.globalParameters) : [];
  const unsigned = written.find(
    (it) => it.max > INT32_MAX && it.number === type && it.bank === motor,
  );
  return unsigned?.max ?? INT32_MAX;
}

/** Why a whole number does not fit a field of a command, or undefined if it does. */
export function rangeProblem(field: keyof Command, value: number, head: Head): string | undefined {
  const [min, max] =
    field === 'value' ? [INT32_MIN, value > INT32_MAX ? largestValue(head) : INT32_MAX] : [0, 255];
  if (value >= min && value <= max) return undefined;
  return `The ${field === 'motor' ? 'motor or bank' : field} must be from ${min} to ${max}, not ${value}`;
}

import { SWITCHES } from '../../../lib/jobs/digital-input';
import { MODELS } from '../../../lib/models/catalogue';

function numbered(prefix: string, counts: (number | undefined)[]): string[] {
  const length = Math.max(...counts.map((count) => count ?? 0));
  return Array.from({ length }, (_, index) => `${prefix}${index}`);
}

/** As many as any model has; the node checks them against the module that it finds. */
export const INPUTS = numbered(
  'IN',
  MODELS.map(({ inputPorts }) => inputPorts?.length),
);
export const SENSORS = [...INPUTS, ...SWITCHES];
export const OUTPUTS = numbered(
  'OUT',
  MODELS.map(({ outputs }) => outputs),
);

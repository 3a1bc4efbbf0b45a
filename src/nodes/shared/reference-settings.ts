import type { ReferenceOptions } from '../../lib/axis/axis';
import { DIRECTIONS, REFERENCE_METHODS } from '../../lib/jobs/reference';
import type { Settings } from './settings';
import type { TypedInput } from './typed-input';

export const OFFSET: TypedInput = { defaultType: 'num', defaultValue: '0' };

/** Only the settings that apply, since the form keeps the others out of sight. */
export function searchOptions(settings: Settings, velocityUnit: string): ReferenceOptions {
  const method = settings.choice('method', REFERENCE_METHODS);
  if (method === 'set') return { method };
  const search = {
    method,
    searchVelocity: settings.number('searchVelocity', { unit: velocityUnit }),
    timeoutMs: settings.durationMs('timeout'),
  };
  return method === 'switch'
    ? {
        ...search,
        searchMode: settings.number('searchMode'),
        switchVelocity: settings.number('switchVelocity', { unit: velocityUnit }),
      }
    : {
        ...search,
        direction: settings.choice('direction', DIRECTIONS),
        stallThreshold: settings.number('stallThreshold'),
      };
}

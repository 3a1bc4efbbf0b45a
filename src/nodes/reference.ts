import type { ReferenceOptions } from '../lib/axis/axis';
import { DIRECTIONS, REFERENCE_METHODS } from '../lib/jobs/reference';
import { toNumber } from '../lib/numbers';
import { actionNode } from './shared/action-node';
import { MotionFollower } from './shared/motion-follower';
import type { Settings } from './shared/settings';

/** Only the settings that apply, since the form keeps the others out of sight. */
function searchOptions(settings: Settings, velocityUnit: string): ReferenceOptions {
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

export = actionNode('tmcl-reference', (settings, to) => {
  const { axis } = to;
  const options = searchOptions(settings, axis.scale.velocityUnit);
  const unit = axis.scale.positionUnit;
  const follower = new MotionFollower(to);
  return {
    inputs: { offset: { defaultType: 'num', defaultValue: '0' } },
    handle({ offset }, call) {
      const motion = axis.reference({
        ...options,
        ...call,
        offset: toNumber(offset, 'offset', { unit }),
      });
      return follower.follow(motion, () => ({ unit }));
    },
  };
});

import { toNumber } from '../lib/values/read';
import { actionNode } from './shared/action-node';
import { MotionFollower } from './shared/motion-follower';
import { OFFSET, searchOptions } from './shared/reference-settings';

export = actionNode('tmcl-reference', (settings, to) => {
  const { axis } = to;
  const options = searchOptions(settings, axis.scale.velocityUnit);
  const unit = axis.scale.positionUnit;
  const follower = new MotionFollower(to);
  return {
    inputs: { offset: OFFSET },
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

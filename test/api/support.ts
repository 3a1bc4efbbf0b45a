import { publicAxis } from '../../src/lib/api/axis';
import { MM, workshop } from '../support/workshop';

const SLIDE = { ...MM, maxVelocity: 60, velocity: 40, acceleration: 400 };

/** A workshop whose `axis` is the one that a library user gets. */
export function libraryShop(axisOptions = {}, options = {}) {
  const shop = workshop({ ...SLIDE, ...axisOptions }, options);
  const axis = publicAxis(shop.axis);
  return {
    ...shop,
    axis,
    /** Gives the list that the event's values go to. */
    hear(event, listening?) {
      const heard = [];
      axis.on(event, (value) => heard.push(value), listening);
      return heard;
    },
  };
}

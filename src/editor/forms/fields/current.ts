import { MODELS } from '../../../lib/models/catalogue';
import { tidy } from '../../../lib/numbers';
import { asAmount } from '../../shared/settings';
import { text } from '../../shared/text';
import { chosenModel } from '../axis-facts';
import type { Field } from '../field';
import { numberField } from './basic';

const MOST_AMPS = Math.max(...MODELS.map(({ fullScale }) => fullScale?.nominalAmps ?? 0));
/** From here on, a figure that is too high is more likely in milliamperes than a slip. */
const LEAST_MILLIAMPS = 100;

/** A coil current in amperes, which a motor's data sheet may give in milliamperes. */
export function currentField(name: string, icon: string): Field {
  return numberField(name, {
    icon,
    unit: 'A RMS',
    positive: true,
    warning(settings) {
      const given = asAmount(settings[name]);
      const model = chosenModel(settings);
      if (!(given > (model?.fullScale?.atMostAmps ?? MOST_AMPS))) return undefined;
      const amps = tidy(given / 1000);
      const most = model?.fullScale?.nominalAmps ?? MOST_AMPS;
      const limit = model?.fullScale
        ? text('axis.current.aboveModel', { model: model.name, most })
        : text('axis.current.aboveAll', { most });
      const isMilliamps = given >= LEAST_MILLIAMPS && amps <= most;
      return isMilliamps ? `${limit} ${text('axis.current.milliamps', { given, amps })}` : limit;
    },
  });
}

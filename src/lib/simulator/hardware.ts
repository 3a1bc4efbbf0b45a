import { Eeprom } from './chips/eeprom';
import type { Profile } from './profile';
import { Stage } from './mechanics/stage';

/** What the outside world puts on the connectors. */
export interface Pins {
  /** Bit n is input n. */
  inputs: number;
  analog: number;
  supplyVolts: number;
  temperatureCelsius: number;
}

/** All that outlasts a power cycle. */
export interface Hardware {
  readonly profile: Profile;
  readonly eeprom: Eeprom;
  /** One for each motor. */
  readonly stages: readonly Stage[];
  readonly pins: Pins;
}

export function createHardware(profile: Profile): Hardware {
  return {
    profile,
    eeprom: new Eeprom(),
    stages: Array.from({ length: profile.model.motors ?? 1 }, () => new Stage(profile.stage)),
    pins: { inputs: 0, analog: 0, supplyVolts: 24, temperatureCelsius: 30 },
  };
}

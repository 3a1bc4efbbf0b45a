import { AP } from '../../protocol/parameter-numbers';
import type { Profile } from '../profile';
import type { Registers } from '../chips/registers';
import type { SwitchName } from '../mechanics/stage';

/** One run of a reference search: at a signed speed until something happens, or to a position. */
export type Leg =
  | { readonly velocity: number; readonly until: () => boolean }
  | { readonly velocity: number; readonly target: number };

export type Search<Result = void> = Generator<Leg, Result, void>;

export interface Searcher {
  readonly axis: Registers;
  readonly profile: Profile;
  readonly encoders: readonly { position: number }[];
  position: number;
  isActive(name: SwitchName): boolean;
}

const EXCHANGE_SIDES = 64;
const INVERT_HOME = 128;

/** Gives the legs of the search that AP 193 selects. The last one ends on the reference point. */
export function* referenceSearch(motor: Searcher): Search {
  const { axis } = motor;
  const { quirks } = motor.profile;
  const setting = axis.get(AP.referenceSearchMode);
  const mode = setting & ~(EXCHANGE_SIDES | INVERT_HOME);
  const limit = (direction: number) => () => motor.isActive(direction > 0 ? 'right' : 'left');
  const home = (): boolean => motor.isActive('home') !== Boolean(setting & INVERT_HOME);

  function* run(direction: number, speed: number, until: () => boolean): Search<number> {
    yield { velocity: direction * axis.get(speed), until };
    return motor.position;
  }

  /** Leaves the switch, backwards or by its far side, and comes back on. */
  function* locate(active: () => boolean, direction: number, bothSides: boolean): Search<number> {
    yield* run(direction, AP.referenceSearchVelocity, active);
    const off = yield* run(-direction, AP.referenceSwitchVelocity, () => !active());
    const on = yield* run(direction, AP.referenceSwitchVelocity, active);
    const other = bothSides
      ? yield* run(direction, AP.referenceSwitchVelocity, () => !active())
      : off;
    return (on + Math.trunc(((other - on) | 0) / 2)) | 0;
  }

  function* findLimit(): Search<number> {
    const direction = setting & EXCHANGE_SIDES ? 1 : -1;
    const measures = mode === 2 || mode === 3;
    const far = measures ? yield* locate(limit(-direction), -direction, false) : 0;
    const near = yield* locate(limit(direction), direction, mode >= 3);
    if (measures) axis.set(AP.endSwitchDistance, Math.abs((far - near) | 0));
    return near;
  }

  function* findHome(): Search<number> {
    const positiveMode = quirks.has('searchModesSwapped') ? 8 : 7;
    const direction = mode === 6 || mode === positiveMode ? 1 : -1;
    const turnsRound = mode <= 6 ? limit(direction) : () => false;
    yield* run(direction, AP.referenceSearchVelocity, () => home() || turnsRound());
    return yield* locate(home, home() ? direction : -direction, false);
  }

  if (mode < 1 || mode > 8) return;
  const target = yield* mode <= 4 ? findLimit() : findHome();
  yield { velocity: axis.get(AP.referenceSwitchVelocity), target };
  axis.set(AP.lastReferencePosition, target);
  motor.position = 0;
  if (quirks.has('searchZeroesEncoder')) for (const encoder of motor.encoders) encoder.position = 0;
}

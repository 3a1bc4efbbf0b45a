import { GP, LAST_COORDINATE } from '../../protocol/parameter-numbers';
import type { Area, Eeprom } from '../chips/eeprom';
import { BAD_TYPE, DONE, type Outcome } from '../outcome';
import type { Registers } from '../chips/registers';

const STORABLE = Array.from({ length: LAST_COORDINATE }, (_, index) => index + 1);

/** The coordinates of one motor. Number 0 is never stored. */
export class Coordinates {
  private readonly values = new Int32Array(LAST_COORDINATE + 1);

  constructor(
    private readonly eeprom: Eeprom,
    private readonly area: Area,
    private readonly settings: Registers,
  ) {
    if (settings.isSet(GP.coordinateStorage)) this.restore(0);
  }

  get(number: number): number | undefined {
    return this.values[number];
  }

  set(number: number, position: number): Outcome {
    if (number > LAST_COORDINATE) return BAD_TYPE;
    this.values[number] = position;
    return number > 0 && this.settings.isSet(GP.coordinateStorage) ? this.store(number) : DONE;
  }

  /** 0 stands for all. */
  store(number: number): Outcome {
    return this.forEach(number, (each) => this.eeprom.write(this.area, each, this.get(each) ?? 0));
  }

  /** 0 stands for all. */
  restore(number: number): Outcome {
    return this.forEach(number, (each) => {
      this.values[each] = this.eeprom.cells(this.area).get(each) ?? 0;
      return DONE;
    });
  }

  private forEach(number: number, copy: (number: number) => Outcome): Outcome {
    if (number > LAST_COORDINATE) return BAD_TYPE;
    const outcomes = (number === 0 ? STORABLE : [number]).map(copy);
    return outcomes.find((outcome) => outcome !== DONE) ?? DONE;
  }
}

import { INT32_MAX } from '../../protocol/command';
import type { Parameter } from '../../models/parameter';
import type { Area, Eeprom } from './eeprom';
import { BAD_TYPE, DONE, type Outcome } from '../outcome';

/** Factory values by parameter number. The others are 0. */
export type Defaults = Readonly<Record<number, number>>;

/** Keeps the lowest bits, and takes the highest of them as the sign. */
export function signExtend(value: number, bits: number): number {
  return (value << (32 - bits)) >> (32 - bits);
}

/** Firmware does not check a value: it keeps the bits that fit the register. */
export function cutToFit({ min, max }: Parameter, value: number): number {
  if (max >= INT32_MAX) return value;
  const spareBits = Math.clz32(max);
  if (min < 0) return signExtend(value, 33 - spareBits);
  return (value << spareBits) >>> spareBits;
}

/** One table of parameters in RAM, loaded from its area of the EEPROM. */
export class Registers {
  private readonly values = new Int32Array(256);
  private readonly table: ReadonlyMap<number, Parameter>;

  constructor(
    parameters: readonly Parameter[],
    private readonly defaults: Defaults,
    private readonly eeprom: Eeprom,
    private readonly area: Area,
  ) {
    this.table = new Map(parameters.map((parameter) => [parameter.number, parameter]));
    for (const [number, value] of Object.entries(defaults)) this.set(Number(number), value);
    for (const [number, value] of eeprom.cells(area)) this.set(number, value);
  }

  /** Undefined where a host would get status 3. */
  parameter(number: number): Parameter | undefined {
    return this.table.get(number);
  }

  get(number: number): number {
    return this.values[number] ?? 0;
  }

  isSet(number: number): boolean {
    return this.get(number) !== 0;
  }

  set(number: number, value: number): void {
    this.values[number] = value;
  }

  store(number: number, value = this.get(number)): Outcome {
    return this.isStorable(number) ? this.eeprom.write(this.area, number, value) : BAD_TYPE;
  }

  restore(number: number): Outcome {
    if (!this.isStorable(number)) return BAD_TYPE;
    this.set(number, this.eeprom.cells(this.area).get(number) ?? this.defaults[number] ?? 0);
    return DONE;
  }

  isStorable(number: number): boolean {
    return this.parameter(number)?.access === 'RWE';
  }
}

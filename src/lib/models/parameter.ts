export type ParameterGroup =
  | 'motion'
  | 'current'
  | 'switches'
  | 'reference'
  | 'stallGuard'
  | 'coolStep'
  | 'chopper'
  | 'driver'
  | 'encoder'
  | 'link'
  | 'module'
  | 'program'
  | 'interrupts'
  | 'variables'
  | 'coordinates';

/** The physical quantity behind a raw value. */
export type Quantity = 'position' | 'velocity' | 'acceleration' | 'current' | 'tenMs' | 'ms';

/** Read, write, and E for storable in EEPROM. In bank 0 every write to an E goes to EEPROM. */
export type Access = 'R' | 'RW' | 'RWE';

interface ParameterDetails {
  readonly quantity?: Quantity;
  /** The only values that may be written, in place of the range. */
  readonly allowed?: readonly number[];
  /** Writable, but a position or a like state and no setting: never copied or applied. */
  readonly state?: true;
  /** A write can cut the link, erase something, or double the coil current. */
  readonly hazard?: 'link' | 'erase' | 'current';
  /** Not in the manual of firmware V1.19. */
  readonly newerFirmware?: true;
  /** The vendor lists none for this model. The name stays known, so that a backup with it opens. */
  readonly absent?: true;
}

export interface Parameter extends ParameterDetails {
  readonly name: string;
  readonly number: number;
  /** Undefined for an axis parameter. */
  readonly bank: number | undefined;
  readonly group: ParameterGroup;
  readonly access: Access;
  readonly min: number;
  readonly max: number;
}

type Row<Name> = [Name, ParameterGroup, Access, min: number, max: number, ParameterDetails?];

export function parameterTable<Name extends string>(
  numbers: Readonly<Record<Name, number>>,
  bank: number | undefined,
  rows: Row<NoInfer<Name>>[],
): readonly Parameter[] {
  return rows.map(([name, group, access, min, max, details]) => {
    return { name, number: numbers[name], bank, group, access, min, max, ...details };
  });
}

/** By number, or by name in any letter case. */
export function findParameter(
  table: readonly Parameter[],
  key: string | number,
): Parameter | undefined {
  if (typeof key === 'number') return table.find(({ number }) => number === key);
  const wanted = key.toLowerCase();
  return table.find(({ name }) => name.length === wanted.length && name.toLowerCase() === wanted);
}

/** Why `value` may not be written, or undefined if it may. Firmware can cut a value silently. */
export function writeProblem(parameter: Parameter, value: number): string | undefined {
  const { name, access, allowed, min, max } = parameter;
  if (access === 'R') return `${name} can only be read`;
  if (allowed) {
    if (allowed.includes(value)) return undefined;
    return `${name} takes one of ${allowed.join(', ')}, not ${value}`;
  }
  if (Number.isInteger(value) && value >= min && value <= max) return undefined;
  return `${name} takes whole numbers from ${min} to ${max}, not ${value}`;
}

import { TmclError } from '../errors';
import { LAST_STORABLE_VARIABLE, type Model } from '../models/model';
import type { Parameter } from '../models/parameter';
import type { Axis } from '../axis/axis';
import type { CallOptions } from '../jobs/axis-parts';
import { ifPresent } from '../module/reads';
import { Bank, LAST_COORDINATE } from '../protocol/parameter-numbers';
import { readRaw } from './access';
import { type Addressed, coordinate, variable } from './address';
import { readInterleaved } from './interleave';

export const BACKUP_FORMAT = 'node-red-contrib-tmcl backup';
export const BACKUP_VERSION = 1;
export const BACKUP_SECTIONS = {
  axis: 'axis',
  global: 'global',
  variables: 'variable',
  coordinates: 'coordinate',
} as const;

type Section = keyof typeof BACKUP_SECTIONS;

/** Raw values: parameters by name, variables and coordinates by number. Every later release reads it. */
export type Backup = {
  readonly format: typeof BACKUP_FORMAT;
  readonly version: typeof BACKUP_VERSION;
  readonly model: string;
  readonly firmware: string | null;
} & Record<Section, Record<string, number>>;

/** Every setting that the module has: no reading, no position, and no interrupt of a program. */
export function backUp(axis: Axis, options: CallOptions = {}): Promise<Backup> {
  return axis.inOrder(options, () => readBackup(axis, options));
}

async function readBackup(axis: Axis, options: CallOptions): Promise<Backup> {
  const { model, identity, where } = axis.module;
  if (model.axisParameters.length === 0) {
    throw new TmclError(
      'TMCL_UNSUPPORTED',
      `${where}: the parameters of this ${model.name} are not known, so they cannot be listed.`,
    );
  }
  const { registers } = axis.motor;
  const sections: Record<Section, Record<string, number>> = {
    axis: {},
    global: {},
    variables: {},
    coordinates: {},
  };
  const wanted = contents(model);
  const values = await readInterleaved(
    wanted.flatMap(([, parameters]) => parameters),
    async (parameter) =>
      parameter.scope === 'axis' && registers.isLent(parameter.number)
        ? registers.base(parameter.number)
        : ifPresent(readRaw(axis, parameter, options)),
  );
  for (const [section, parameters] of wanted) {
    for (const parameter of parameters) {
      const value = values.get(parameter);
      const key = section === 'axis' || section === 'global' ? parameter.name : parameter.number;
      if (value !== undefined) sections[section][key] = value;
    }
  }
  const firmware = identity?.version?.firmware ?? null;
  return {
    format: BACKUP_FORMAT,
    version: BACKUP_VERSION,
    model: model.name,
    firmware,
    ...sections,
  };
}

function contents(model: Model): [Section, Addressed[]][] {
  const settingsOf = (table: readonly Parameter[], scope: 'axis' | 'global'): Addressed[] =>
    table
      .filter(({ access, state, bank }) => access !== 'R' && !state && bank !== Bank.interrupts)
      .map((parameter) => ({ ...parameter, scope }));
  const upTo = (last: number): number[] => Array.from({ length: last + 1 }, (_, number) => number);
  return [
    ['axis', settingsOf(model.axisParameters, 'axis')],
    ['global', settingsOf(model.globalParameters, 'global')],
    ['variables', upTo(LAST_STORABLE_VARIABLE).map(variable)],
    ['coordinates', upTo(LAST_COORDINATE).map(coordinate)],
  ];
}

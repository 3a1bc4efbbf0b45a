import { TmclError } from '../errors';
import { writeProblem } from '../models/parameter';
import { GLOBAL_PARAMETERS } from '../models/tmcm-1140-parameters';
import type { Axis } from '../axis/axis';
import type { CallOptions } from '../jobs/axis-parts';
import { getGlobal, ifPresent } from '../module/reads';
import { takeTicket } from '../module/sequencer';
import { requireStandstill, setScale } from '../jobs/configure';
import { inWriteOrder, SCALE_PARAMETERS } from '../jobs/write-order';
import { INT32_MAX, isInt32 } from '../protocol/command';
import { AP, GP, PROGRAM_RUNS } from '../protocol/parameter-numbers';
import { startsMotion } from '../protocol/traits';
import { readRaw } from './access';
import { type Addressed, commandFor, writesEeprom } from './address';
import type { FileEntry } from './backup-file';
import { readInterleaved } from './interleave';
import { readSettingsFile } from './settings-file';

export interface ApplyOptions extends CallOptions {
  /** Also write the EEPROM. Without it, settings that live only there are skipped. */
  readonly store?: boolean;
  /** Only say what would change. */
  readonly dryRun?: boolean;
}

/**
 * `eeprom`: it differs, and writing it needs `store`. `absent`: this firmware lacks it.
 * `instruction`: a line that sets nothing, such as STAP, which stands in place of a parameter.
 */
export type SkipReason =
  'reading' | 'position' | 'link' | 'hazardous' | 'eeprom' | 'absent' | 'instruction';

export interface ApplyReport {
  readonly changed: { readonly parameter: string; readonly from: number; readonly to: number }[];
  readonly skipped: { readonly parameter: string; readonly reason: SkipReason }[];
  /** Written, and read back as something else. */
  readonly differences: {
    readonly parameter: string;
    readonly wanted: number;
    readonly actual: number;
  }[];
}

interface Step extends FileEntry {
  /** Of an axis parameter, else -1. */
  readonly number: number;
  readonly present: number;
  /** Writing it writes the EEPROM. */
  readonly isStoredAtOnce: boolean;
}

/** Applies a backup or the vendor IDE's settings export. The whole file is checked before any write. */
export async function applySettings(
  axis: Axis,
  file: unknown,
  options: ApplyOptions = {},
): Promise<ApplyReport> {
  const { ticket = takeTicket() } = options;
  const report: ApplyReport = { changed: [], skipped: [], differences: [] };
  const work = async (): Promise<void> => {
    const { entries, instructions } = readSettingsFile(file, axis.module.model, axis.config.motor);
    if (!options.dryRun) await requireStandstill(axis.motor, 'applying settings', ticket);
    const steps = await plan(axis, entries, options, report);
    for (const parameter of instructions) report.skipped.push({ parameter, reason: 'instruction' });
    const changes = steps.filter(({ present, value }) => present !== value);
    for (const { parameter, present, value } of changes) {
      report.changed.push({ parameter: parameter.name, from: present, to: value });
    }
    if (options.dryRun) return;
    await refuseRunningProgram(axis, options);
    // New microsteps bring a prescaler of their own, which the file's takes the place of.
    const writes = steps.filter(
      (step) => changes.includes(step) || step.number === AP.encoderPrescaler,
    );
    for (const step of writes) await write(axis, step, options);
    if (options.store) await store(axis, steps, options);
    report.differences.push(...(await readBack(axis, changes, options)));
  };
  await (options.dryRun ? axis.inOrder(options, work) : axis.inTurn({ ...options, ticket }, work));
  return report;
}

async function readBack(
  axis: Axis,
  changes: Step[],
  options: CallOptions,
): Promise<ApplyReport['differences']> {
  const held = await readInterleaved(
    changes.map(({ parameter }) => parameter),
    async (parameter) => inRangeOf(parameter, await readRaw(axis, parameter, options)),
  );
  return changes.flatMap(({ parameter, value: wanted }) => {
    const actual = held.get(parameter) ?? NaN;
    return actual === wanted ? [] : [{ parameter: parameter.name, wanted, actual }];
  });
}

/** A program acts on user variables, so writing them can start a motor that stands still. */
async function refuseRunningProgram({ module }: Axis, options: CallOptions): Promise<void> {
  const status = await ifPresent(module.read(getGlobal(GP.applicationStatus), options));
  if (status !== PROGRAM_RUNS) return;
  throw new TmclError(
    'TMCL_REJECTED',
    `${module.where} is running its stored program, so nothing was applied. Stop the program first, as the program node's stop action does.`,
  );
}

async function plan(
  axis: Axis,
  entries: FileEntry[],
  options: ApplyOptions,
  report: ApplyReport,
): Promise<Step[]> {
  const hasCoordinates = entries.some(({ parameter }) => parameter.scope === 'coordinate');
  const coordinatesGoToEeprom =
    hasCoordinates &&
    (await ifPresent(axis.module.read(getGlobal(GP.coordinateStorage), options))) === 1;
  const held = await readInterleaved(
    entries.map(({ parameter }) => parameter).filter((parameter) => !neverApplied(parameter)),
    (parameter) => ifPresent(readRaw(axis, parameter, options)),
  );
  const steps: Step[] = [];
  for (const { parameter, value: given } of entries) {
    const skip = (reason: SkipReason): void =>
      void report.skipped.push({ parameter: parameter.name, reason });
    const raw = held.get(parameter);
    if (raw === undefined) {
      skip(neverApplied(parameter) ?? 'absent');
      continue;
    }
    const [present, value] = [inRangeOf(parameter, raw), inRangeOf(parameter, given)];
    // Some ranges are disputed, so a value that the module already holds is not questioned.
    const problem = present !== value && writeProblem(parameter, value);
    if (problem) throw new TmclError('TMCL_OUT_OF_RANGE', `Nothing was applied: ${problem}.`);
    const isStoredAtOnce =
      writesEeprom(parameter) ||
      (parameter.scope === 'coordinate' && parameter.access === 'RWE' && coordinatesGoToEeprom);
    const number = parameter.scope === 'axis' ? parameter.number : -1;
    if (present !== value && isStoredAtOnce && !options.store) skip('eeprom');
    else steps.push({ parameter, value, present, number, isStoredAtOnce });
  }
  return inWriteOrder(steps);
}

/** An unsigned parameter above 2^31 travels as a negative number. */
function inRangeOf({ max }: Addressed, value: number): number {
  return max > INT32_MAX && isInt32(value) ? value >>> 0 : value;
}

function neverApplied(addressed: Addressed): SkipReason | undefined {
  // The link's settings have the same numbers on every module, also on one without a table.
  const isUnlisted = addressed.scope === 'global' && addressed.name === String(addressed.number);
  const usual = GLOBAL_PARAMETERS.find(
    ({ number, bank }) => isUnlisted && number === addressed.number && bank === addressed.bank,
  );
  const parameter = { ...addressed, ...usual };
  if (parameter.access === 'R') return 'reading';
  if (parameter.state || startsMotion(commandFor('set', parameter, 0))) return 'position';
  if (parameter.group === 'link') return 'link';
  return parameter.hazard || parameter.name === 'eepromLock' ? 'hazardous' : undefined;
}

async function write(
  axis: Axis,
  { parameter, value, number }: Step,
  options: CallOptions,
): Promise<void> {
  const { registers, module, number: motor } = axis.motor;
  options.owner?.throwIfEnded();
  if (SCALE_PARAMETERS.includes(number)) await setScale(axis, number, value);
  else if (parameter.scope === 'axis') await registers.set(number, value);
  else await module.request(commandFor('set', parameter, motor, value), options);
}

/** What the EEPROM holds for these cannot be read, so each is stored, changed or not. */
async function store(axis: Axis, steps: Step[], options: CallOptions): Promise<void> {
  const stopsStoringCoordinates = steps.some(
    ({ parameter, value }) => parameter.name === 'coordinateStorage' && value === 0,
  );
  for (const { parameter, isStoredAtOnce } of steps) {
    const isStored =
      isStoredAtOnce && !(parameter.scope === 'coordinate' && stopsStoringCoordinates);
    if (parameter.access !== 'RWE' || isStored) continue;
    await axis.module.request(commandFor('store', parameter, axis.config.motor), options);
  }
}

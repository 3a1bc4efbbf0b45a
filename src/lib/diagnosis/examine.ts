import type { Arbiter } from '../arbiter/arbiter';
import { hasCode } from '../errors';
import { findModel, TMCM_1140 } from '../models/catalogue';
import type { Parameter } from '../models/parameter';
import { identify } from '../module/identify';
import { command, INT32_MAX } from '../protocol/command';
import { Control, Op } from '../protocol/instructions';
import { AP, Bank, GP } from '../protocol/parameter-numbers';
import type { Link } from '../transport/link';
import { ASSUMPTIONS, type Finding } from './assumptions';
import { Reader } from './reader';
import type { FoundModule } from './scan-bus';

export interface ExamineOptions {
  /** Reading axis parameter 207 clears a stall or deviation that it reports, so it is opt-in. */
  readonly readErrorFlags?: boolean;
}

export interface Reading {
  readonly parameter: Parameter;
  /** Undefined where the module lacks the parameter. */
  readonly value: number | undefined;
}

export interface Examination {
  /** In rising order. */
  readonly replyTimesMs: readonly number[];
  /** What the quicker replies took beyond their time on the wire and the module's own pause. */
  readonly heldBackMs: number;
  readonly findings: readonly (Finding & { readonly text: string })[];
  /** Of motor 0 and bank 0. */
  readonly readings: readonly Reading[];
  /** Those that the table rules out. Without a table for the model, they prove nothing. */
  readonly outliers: readonly Reading[];
  readonly hasOwnTable: boolean;
}

const TIMED_READS = 20;
const DOWNLOAD_MODE = 4;
const StatusType = { withMemoryPointer: 0, withProgramCounter: 1 } as const;

/** Reads what a bug report needs. Undefined in download mode, where reads would be stored. */
export async function examine(
  arbiter: Arbiter,
  module: FoundModule,
  { readErrorFlags = false }: ExamineOptions = {},
): Promise<Examination | undefined> {
  const reader = new Reader(arbiter, module);
  if (await isInDownloadMode(reader)) return undefined;

  const replyTimesMs = [];
  for (let count = 0; count < TIMED_READS; count++) {
    const askedMs = arbiter.clock.nowMs();
    await reader.setting(GP.tickTimer);
    replyTimesMs.push(arbiter.clock.nowMs() - askedMs);
  }

  const findings = [];
  for (const assumption of ASSUMPTIONS) {
    const finding = await assumption.check(reader, arbiter).catch(unanswered);
    findings.push({ text: assumption.text, ...finding });
  }

  const readings = [];
  // In ASCII mode a module has no name, but its parameters can show its family.
  const model = module.model
    ? findModel(module.model)
    : (await identify(arbiter.station(module), undefined)).model;
  const hasOwnTable = !!model && model.axisParameters.length > 0;
  const { axisParameters, globalParameters } = hasOwnTable ? model : TMCM_1140;
  for (const parameter of [...axisParameters, ...globalParameters]) {
    const { number, bank } = parameter;
    const isAxis = bank === undefined;
    if (isAxis ? number === AP.extendedErrorFlags && !readErrorFlags : bank !== Bank.settings) {
      continue;
    }
    const value = await reader.value(command(isAxis ? Op.GAP : Op.GGP, number));
    const isUnsigned = value !== undefined && parameter.max > INT32_MAX;
    readings.push({ parameter, value: isUnsigned ? value >>> 0 : value });
  }
  replyTimesMs.sort((a, b) => a - b);
  const pauseMs = (await reader.setting(GP.telegramPause)) ?? 0;
  const heldBackMs = beyondWire(arbiter.link, replyTimesMs, pauseMs);
  const outliers = readings.filter(({ parameter, value }) => !isPossible(parameter, value));
  return { replyTimesMs, heldBackMs, findings, readings, outliers, hasOwnTable };
}

/** Goes by the lower quartile: a busy machine slows some replies, and a latency timer nearly all. */
function beyondWire(link: Link, risingMs: readonly number[], pauseMs: number): number {
  const quickMs = (risingMs[risingMs.length >> 2] ?? 0) - (link.framing === 'can' ? 0 : pauseMs);
  // A reply that is quicker than the wire allows has not crossed one at that speed.
  return Math.max(0, quickMs < link.exchangeMs ? quickMs : quickMs - link.exchangeMs);
}

/** The values that a parameter can read as, where they are fewer than its range. */
export function readableValues({ allowed, min, max }: Parameter): readonly number[] | undefined {
  // Allowed values outside the range are keys to write, as for the EEPROM's lock.
  return allowed?.every((value) => value >= min && value <= max) ? allowed : undefined;
}

function isPossible(parameter: Parameter, value: number | undefined): boolean {
  if (value === undefined) return true;
  const isInRange = value >= parameter.min && value <= parameter.max;
  return readableValues(parameter)?.includes(value) ?? isInRange;
}

/** Newer manuals put the mode in the top byte. Old ones give it alone, whatever the type. */
async function isInDownloadMode(reader: Reader): Promise<boolean> {
  const status = (type: number): Promise<number | undefined> =>
    reader.value(command(Control.programStatus, type));
  const first = (await status(StatusType.withMemoryPointer)) ?? 0;
  if (first !== DOWNLOAD_MODE) return first >>> 24 === DOWNLOAD_MODE;
  // In the newer layout, 4 is a stopped module whose last download ended at that address.
  return ((await status(StatusType.withProgramCounter)) ?? first) === DOWNLOAD_MODE;
}

/** A reply in a form that we do not know looks like silence. */
function unanswered(error: unknown): Finding {
  if (hasCode(error, 'TMCL_TIMEOUT')) return { holds: false, seen: 'no reply that we can read' };
  throw error;
}

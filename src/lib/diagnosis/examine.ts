import type { Arbiter } from '../arbiter/arbiter';
import { hasCode } from '../errors';
import { findModel, TMCM_1140 } from '../models/catalogue';
import type { Parameter } from '../models/parameter';
import { command } from '../protocol/command';
import { Control, Op } from '../protocol/instructions';
import { AP, Bank, GP } from '../protocol/parameter-numbers';
import { ASSUMPTIONS, type Finding } from './assumptions';
import { Reader } from './reader';
import type { FoundModule } from './scan-bus';

export interface ExamineOptions {
  /** Reading axis parameter 207 clears a stall or deviation that it reports, so it is opt-in. */
  readonly readErrorFlags?: boolean;
}

export interface Examination {
  /** In rising order. */
  readonly replyTimesMs: readonly number[];
  readonly findings: readonly (Finding & { readonly text: string })[];
  /** Of motor 0 and bank 0. The value is undefined where the module lacks the parameter. */
  readonly readings: readonly { parameter: Parameter; value: number | undefined }[];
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
  const { axisParameters, globalParameters } = findModel(module.model ?? '') ?? TMCM_1140;
  for (const parameter of [...axisParameters, ...globalParameters]) {
    const { number, bank } = parameter;
    const isAxis = bank === undefined;
    if (isAxis ? number === AP.extendedErrorFlags && !readErrorFlags : bank !== Bank.settings) {
      continue;
    }
    const value = await reader.value(command(isAxis ? Op.GAP : Op.GGP, number));
    readings.push({ parameter, value });
  }
  return { replyTimesMs: replyTimesMs.sort((a, b) => a - b), findings, readings };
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

import type { Station } from '../arbiter/station';
import { hasCode, TmclError } from '../errors';
import { findModel, UNNAMED_DIVISOR_MODEL, unknownModel } from '../models/catalogue';
import type { Model } from '../models/model';
import { command } from '../protocol/command';
import { Control, Op, VersionType } from '../protocol/instructions';
import { AP } from '../protocol/parameter-numbers';
import { decodeVersion, parseVersionText, type Version } from '../protocol/version';
import { ifPresent } from './reads';

export interface Identity {
  readonly model: Model;
  /** Undefined where the module cannot be asked, as in ASCII mode. */
  readonly version: Version | undefined;
}

/** @param declared What the user says it is; this counts unless the module names a known model. */
export async function identify(station: Station, declared: Model | undefined): Promise<Identity> {
  const version = await readVersion(station);
  const named = version && findModel(version.moduleNumber);
  return { version, model: named ?? declared ?? (await probeModel(station, version)) };
}

async function readVersion(station: Station): Promise<Version | undefined> {
  try {
    const binary = await ifPresent(station.request(command(Control.version, VersionType.binary)));
    // Old firmware leaves the module number out of the binary form.
    if (binary && binary.value >>> 16 !== 0) return decodeVersion(binary.value);
    const reply = await ifPresent(station.request(command(Control.version, VersionType.text)));
    return reply?.text === undefined ? undefined : parseVersion(station, reply.text);
  } catch (error) {
    if (hasCode(error, 'TMCL_UNSUPPORTED') && station.isAscii) return undefined;
    throw error;
  }
}

function parseVersion(station: Station, text: string): Version | undefined {
  const version = parseVersionText(text);
  if (!version?.inBootLoader) return version;
  const problem = `${station.where} runs its boot loader (${text}). Install its firmware.`;
  throw new TmclError('TMCL_UNSUPPORTED', problem);
}

async function probeModel(station: Station, version: Version | undefined): Promise<Model> {
  if (version) return unknownModel(`TMCM-${version.moduleNumber}`);
  for (const divisor of [AP.pulseDivisor, AP.rampDivisor]) {
    const reply = await ifPresent(station.request(command(Op.GAP, divisor)));
    if (!reply) return unknownModel(UNNAMED_DIVISOR_MODEL.name);
  }
  return UNNAMED_DIVISOR_MODEL;
}

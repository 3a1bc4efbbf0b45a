import { command } from '../protocol/command';
import { Control, VersionType } from '../protocol/instructions';
import { decodeVersion, parseVersionText, type Version } from '../protocol/version';
import type { Reader } from './reader';

/** A field is absent where the module, or the ASCII interface, does not tell. */
export interface Nameplate {
  /** Such as `TMCM-1140`. */
  readonly model?: string;
  /** Such as `V1.19`. A B in place of the V means that the boot loader is running. */
  readonly firmware?: string;
}

export async function readBinaryVersion(reader: Reader): Promise<Nameplate> {
  const value = await reader.value(command(Control.version, VersionType.binary));
  return value === undefined ? {} : nameplate(decodeVersion(value));
}

export async function readTextVersion(reader: Reader): Promise<Nameplate> {
  const reply = await reader.ask(command(Control.version, VersionType.text));
  const version = parseVersionText(reply?.text ?? '');
  return version ? nameplate(version) : {};
}

/** Old firmware leaves the model out of the binary form, which alone has a checksum. */
export async function readNameplate(reader: Reader): Promise<Nameplate> {
  const binary = await readBinaryVersion(reader);
  return binary.model ? binary : { ...binary, ...(await readTextVersion(reader)) };
}

function nameplate({ moduleNumber, firmware, inBootLoader }: Version): Nameplate {
  return {
    model: moduleNumber ? `TMCM-${moduleNumber}` : undefined,
    firmware: `${inBootLoader ? 'B' : 'V'}${firmware}`,
  };
}

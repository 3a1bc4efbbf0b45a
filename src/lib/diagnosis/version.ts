import { decodeVersion } from '../motion/identify';
import { command } from '../protocol/command';
import { Control, VersionType } from '../protocol/instructions';
import type { Reader } from './reader';

/** A field is absent where the module, or the ASCII interface, does not tell. */
export interface Version {
  /** Such as `TMCM-1140`. */
  readonly model?: string;
  /** Such as `V1.19`. A B in place of the V means that the boot loader is running. */
  readonly firmware?: string;
}

const TEXT = /^\s*(.+?)\s*([VB])(\d)\.?(\d*)$/;

export async function readBinaryVersion(reader: Reader): Promise<Version> {
  const value = await reader.value(command(Control.version, VersionType.binary));
  if (value === undefined) return {};
  const { moduleNumber, firmware } = decodeVersion(value);
  return { model: moduleNumber ? `TMCM-${moduleNumber}` : undefined, firmware: `V${firmware}` };
}

export async function readTextVersion(reader: Reader): Promise<Version> {
  const reply = await reader.ask(command(Control.version, VersionType.text));
  const [, number, letter = '', major = '', minor = ''] = TEXT.exec(reply?.text ?? '') ?? [];
  return number ? { model: `TMCM-${number}`, firmware: `${letter}${major}.${minor}` } : {};
}

/** Old firmware leaves the model out of the binary form, which alone has a checksum. */
export async function readVersion(reader: Reader): Promise<Version> {
  const binary = await readBinaryVersion(reader);
  return binary.model ? binary : { ...binary, ...(await readTextVersion(reader)) };
}

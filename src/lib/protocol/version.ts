/** What command 136 tells. */
export interface Version {
  /** Such as 1140. Old firmware gives 0 in the binary form. */
  readonly moduleNumber: number;
  /** Such as `1.19`. */
  readonly firmware: string;
  /** Only the text form can tell. */
  readonly inBootLoader?: boolean;
}

/** Such as `1140V119`. Some modules pad it, or put a point in the number. */
const TEXT = /^ *(\d+) *([VB])(\d)\.?(\d+)$/;

export function decodeVersion(value: number): Version {
  const minor = String(value & 0xff).padStart(2, '0');
  return { moduleNumber: value >>> 16, firmware: `${(value >>> 8) & 0xff}.${minor}` };
}

export function parseVersionText(text: string): Version | undefined {
  const [, number, kind, major, minor] = TEXT.exec(text) ?? [];
  if (!major || !minor) return undefined;
  return {
    moduleNumber: Number(number),
    firmware: `${major}.${minor}`,
    inBootLoader: kind === 'B',
  };
}

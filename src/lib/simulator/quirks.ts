/** Ways in which a real module is known or said to differ from the manuals. See docs/simulator.md. */
export const QUIRKS = [
  'targets24Bit',
  'garbageRampMode',
  'noTickTimer',
  'searchBusyAfterStall',
  'noMagnet',
  'reversedEncoder',
  'searchZeroesEncoder',
  'searchModesSwapped',
  'noSupplyReading',
  'usbRepeatsAfterBadChecksum',
] as const;

export type Quirk = (typeof QUIRKS)[number];
export type Quirks = ReadonlySet<Quirk>;

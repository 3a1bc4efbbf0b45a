import type { Parameter } from '../../models/parameter';
import { Control, instructionByOpcode, Op } from '../../protocol/instructions';
import { AP } from '../../protocol/parameter-numbers';
import type { Quirk } from '../quirks';

export const FIRMWARES = ['latest', '1.19', 'open'] as const;
export type FirmwareGeneration = (typeof FIRMWARES)[number];

/** What sets one generation of firmware apart. */
export interface Generation {
  readonly version: { readonly major: number; readonly minor: number };
  /** The ramp chip has 24, which the closed firmware extends. */
  readonly counterBits: number;
  readonly quirks: readonly Quirk[];
  knows(opcode: number): boolean;
  has(parameter: Parameter): boolean;
}

const OPEN_OPCODES: readonly number[] = [
  ...[Op.ROR, Op.ROL, Op.MST, Op.MVP, Op.SAP, Op.GAP],
  ...[Control.version, Control.restart],
];

const NOT_IN_OPEN: readonly number[] = [
  ...[AP.actualAcceleration, AP.endSwitchPowerDown, AP.boostCurrent, AP.extendedErrorFlags],
  ...[AP.referenceSearchMode, AP.referenceSearchVelocity, AP.referenceSwitchVelocity],
  ...[AP.endSwitchDistance, AP.lastReferencePosition],
];

export const GENERATIONS: Readonly<Record<FirmwareGeneration, Generation>> = {
  latest: {
    version: { major: 1, minor: 46 },
    counterBits: 32,
    quirks: [],
    knows: () => true,
    has: () => true,
  },
  '1.19': {
    version: { major: 1, minor: 19 },
    counterBits: 32,
    quirks: [],
    knows: (opcode) => opcode !== Control.restart && !instructionByOpcode(opcode)?.newerFirmware,
    has: ({ newerFirmware, name }) => !newerFirmware && name !== 'extendedErrorFlags',
  },
  open: {
    version: { major: 2, minor: 20 },
    counterBits: 24,
    quirks: ['targets24Bit', 'garbageRampMode', 'usbRepeatsAfterBadChecksum'],
    knows: (opcode) => OPEN_OPCODES.includes(opcode),
    has: ({ bank, group, number }) =>
      bank === undefined && group !== 'encoder' && !NOT_IN_OPEN.includes(number),
  },
};

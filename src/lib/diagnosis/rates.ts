/** The values of `serialBaudRate`. The factory's comes first, and then the likelier ones. */
export const BAUD_RATES = [
  9600, 115_200, 57_600, 38_400, 19_200, 1_000_000, 500_000, 250_000, 230_400, 76_800, 28_800,
  14_400,
] as const;

/** The values of `canBitRate`, in the same order. */
export const CAN_BIT_RATES = [
  1_000_000, 500_000, 250_000, 125_000, 100_000, 50_000, 20_000,
] as const;

/** A line's speed, with the bus setting that holds it. */
export interface Rate {
  readonly setting: 'baudRate' | 'bitRate';
  readonly value: number;
}

import { readyWorkshop } from '../support/workshop';

export const SOURCE = `
        SGP 0, 2, 7
Loop:   MVP REL, 0, -1000
        WAIT POS, 0, 0
        CALC ADD, 1
        CALC ADD, 1
        JC NZ, End
        JA Loop
End:`;

/** Opcode, type, motor and value, with the STOP that the assembler adds. */
export const STORED = [
  [9, 0, 2, 7],
  [4, 1, 0, -1000],
  [27, 1, 0, 0],
  [19, 0, 0, 1],
  [19, 0, 0, 1],
  [21, 1, 0, 7],
  [22, 0, 0, 1],
  [28, 0, 0, 0],
];

/** Longer than the other, and equal to it nowhere. */
export const OLD = Array.from({ length: 12 }, (_, index) => [9, 1, 2, index]);

export const fields = ({ opcode, type, motor, value }) => [opcode, type, motor, value];

/** A workshop whose module holds a program that the host has not seen. */
export async function programmed(program = OLD, axisOptions, moduleOptions) {
  const shop = await readyWorkshop(axisOptions, moduleOptions);
  for (const instruction of [[132], ...program, [0], [133]]) shop.execute(...instruction);
  const memory = () => {
    const held = [];
    for (;;) {
      const { stored } = shop.module.execute({
        opcode: 134,
        type: 0,
        motor: 0,
        value: held.length,
      });
      if (stored.opcode === 0) return held;
      held.push(fields(stored));
    }
  };
  return { ...shop, memory };
}

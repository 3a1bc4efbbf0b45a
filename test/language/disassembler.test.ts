import assert from 'node:assert/strict';
import fc from 'fast-check';
import { assembleOrThrow } from '../../src/lib/language/assembler';
import { decodeProgram, encodeProgram } from '../../src/lib/language/binary-file';
import { disassemble } from '../../src/lib/language/disassembler';
import { command } from '../../src/lib/protocol/command';
import { INSTRUCTIONS } from '../../src/lib/protocol/instructions';

const byte = fc.nat(255);
const field = (any) => fc.oneof(fc.constant(0), fc.nat(14), any);
const anyCommand = fc
  .tuple(
    fc.oneof(fc.constantFrom(...INSTRUCTIONS.map(({ opcode }) => opcode)), fc.constant(28), byte),
    field(byte),
    field(byte),
    field(fc.integer()),
  )
  .map((parts) => command(...parts));

describe('disassembler', () => {
  it('names jump targets and keywords', () => {
    const program = [command(5, 5, 0, 300), command(15, 1), command(21, 0, 0, 1), command(28)];
    assert.equal(
      disassemble(program),
      '          SAP 5, 0, 300\n\nLbl1:     GIO 1, 0\n          JC ZE, Lbl1\n          STOP\n',
    );
  });

  it('gives source that assembles to the same bytes, whatever they are', () => {
    const property = fc.property(
      fc.array(anyCommand, { minLength: 1, maxLength: 15 }),
      (program) => {
        const binary = encodeProgram(program);
        assert.deepEqual(assembleOrThrow(disassemble(decodeProgram(binary))), program);
      },
    );
    fc.assert(property, { seed: 1, numRuns: 2000 });
  });

  it('gives source for an empty memory too', () => {
    assert.deepEqual(assembleOrThrow(disassemble([])), []);
  });
});

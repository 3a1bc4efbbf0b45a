import { assemble, type IncludeReader } from '../../language/assembler';
import { Report } from '../../language/diagnostics';
import { disassemble } from '../../language/disassembler';
import { splitOperands } from '../../language/operands';
import { SourceReader } from '../../language/source-reader';
import type { Statement } from '../../language/statement';
import { type Command, sameCommand } from '../../protocol/command';
import { instructionByOpcode } from '../../protocol/instructions';
import { formatCommand } from '../../protocol/mnemonic';
import { Bank } from '../../protocol/parameter-numbers';

export interface ProgramSource {
  /** Of the node that holds it. */
  readonly name: string;
  readonly source: string;
  readonly include?: IncludeReader;
}

export interface ListedLine {
  readonly text: string;
  /** Of the instruction that stands in it. */
  readonly address?: number;
}

export interface UsedVariable {
  readonly number: number;
  readonly name?: string;
}

/** A module's program, fit to be read. */
export interface Listing {
  /** The name of its source. Absent if it is disassembled. */
  readonly from?: string;
  readonly lines: ListedLine[];
  readonly variables: UsedVariable[];
}

const MAIN_FILE = '#main';
const FIELDS = ['type', 'motor', 'value'] as const;

/** A source counts only if it assembles to the very instructions that the module holds. */
export function listProgram(
  stored: readonly Command[],
  sources: readonly ProgramSource[],
): Listing {
  if (stored.length === 0) return { lines: [], variables: [] };
  const match = sources.find(({ source, include }) => {
    const { commands } = assemble(source, { include });
    return (
      commands.length === stored.length &&
      stored.every((command, address) => sameCommand(command, commands[address] ?? command))
    );
  });
  const source = match?.source ?? disassemble(stored);
  const reader = new SourceReader(new Report(), match?.include);
  reader.read({ file: MAIN_FILE, source });
  return {
    from: match?.name,
    lines: linesOf(source, stored, reader.statements),
    variables: variablesOf(stored, reader.statements),
  };
}

/** What comes from an include, and the final STOP, are put in disassembled. */
function linesOf(
  source: string,
  stored: readonly Command[],
  statements: readonly Statement[],
): ListedLine[] {
  const written = source.trimEnd().split(/\r\n|[\n\r]/);
  const lines: ListedLine[] = [];
  let copied = 0;
  const copyUpTo = (end: number): void => {
    for (; copied < end; copied++) lines.push({ text: written[copied] ?? '' });
  };
  for (const [address, command] of stored.entries()) {
    const head = statements[address]?.head;
    if (head?.file === MAIN_FILE) {
      copyUpTo(head.line - 1);
      lines.push({ text: written[copied++] ?? '', address });
    } else {
      if (!head) copyUpTo(written.length);
      lines.push({ text: formatCommand(command), address });
    }
  }
  copyUpTo(written.length);
  return lines;
}

function variablesOf(stored: readonly Command[], statements: readonly Statement[]): UsedVariable[] {
  const names = new Map<number, string | undefined>();
  for (const [address, command] of stored.entries()) {
    const instruction = instructionByOpcode(command.opcode);
    const statement = statements[address];
    const operands =
      statement?.head.kind === 'name' ? splitOperands(statement.head, statement.rest) : [];
    for (const [index, field] of FIELDS.filter((it) => instruction?.[it]).entries()) {
      const operand = instruction?.[field];
      const isInBank = operand === 'globalParameter' && command.motor === Bank.variables;
      if (operand !== 'variable' && !isInBank) continue;
      const [token, ...more] = operands[index]?.tokens ?? [];
      const name = token?.kind === 'name' && more.length === 0 ? token.text : undefined;
      names.set(command[field], names.get(command[field]) ?? name);
    }
  }
  return Array.from(names, ([number, name]) => ({ number, name })).sort(
    (a, b) => a.number - b.number,
  );
}

import type { Command } from '../../protocol/command';
import { GP } from '../../protocol/parameter-numbers';
import { Status } from '../../protocol/status';
import { DONE, type Outcome, refused } from '../outcome';

export type Area = 'settings' | 'variables' | `axis ${number}` | `coordinates ${number}`;

/** What a module remembers without power. A cell that was never written has its factory value. */
export class Eeprom {
  /** Every write wears the memory, also one that changes nothing. */
  writes = 0;
  readonly program = new Map<number, Command>();
  private readonly areas = new Map<Area, Map<number, number>>();

  cells(area: Area): Map<number, number> {
    const cells = this.areas.get(area) ?? new Map<number, number>();
    this.areas.set(area, cells);
    return cells;
  }

  write(area: Area, index: number, value: number): Outcome {
    const isLock = area === 'settings' && index === GP.eepromLock;
    if (!isLock && this.cells('settings').get(GP.eepromLock)) return refused(Status.eepromLocked);
    this.cells(area).set(index, value);
    this.writes++;
    return DONE;
  }

  writeInstruction(address: number, instruction: Command): void {
    this.program.set(address, instruction);
    this.writes++;
  }

  restoreFactorySettings(): void {
    this.areas.clear();
    this.writes++;
  }
}

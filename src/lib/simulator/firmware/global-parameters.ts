import { LAST_STORABLE_VARIABLE } from '../../models/model';
import { type Command, INT32_MAX } from '../../protocol/command';
import { Op } from '../../protocol/instructions';
import { Bank, GP } from '../../protocol/parameter-numbers';
import type { Hardware } from '../hardware';
import { BAD_TYPE, BAD_VALUE, DONE, type Outcome, reading } from '../outcome';
import { SETTING_DEFAULTS } from '../profile';
import { cutToFit, Registers } from '../chips/registers';

const LOCK_KEYS = new Map([
  [1234, 1],
  [4321, 0],
]);

/** Bits of GP 81. */
export const Protection = { read: 1, write: 2 } as const;

/** Banks 0, 2 and 3. */
export class GlobalParameters {
  readonly settings: Registers;
  readonly variables = new Int32Array(256);
  readonly interrupts = new Int32Array(256);
  private tickOriginMs: number;
  private random = 1;

  constructor(
    private readonly hardware: Hardware,
    private readonly nowMs: () => number,
  ) {
    const { profile, eeprom } = hardware;
    this.settings = new Registers(profile.settings, SETTING_DEFAULTS, eeprom, 'settings');
    this.tickOriginMs = nowMs();
    if (this.settings.isSet(GP.skipUserVariableRestore)) return;
    for (const [number, value] of eeprom.cells('variables')) this.variables[number] = value;
  }

  /** SGP, GGP, STGP or RSGP. */
  execute(command: Command): Outcome {
    if (command.motor === Bank.settings) return this.onSetting(command);
    if (command.motor === Bank.variables) return this.onVariable(command);
    return command.motor === Bank.interrupts ? this.onInterrupt(command) : BAD_VALUE;
  }

  private onSetting({ opcode, type, value }: Command): Outcome {
    const { settings } = this;
    const parameter = settings.parameter(type);
    if (!parameter) return BAD_TYPE;
    if (opcode === Op.GGP) return reading(this.readSetting(type));
    if (opcode === Op.STGP) return settings.store(type);
    if (opcode === Op.RSGP) return settings.restore(type);
    if (parameter.access === 'R') return BAD_TYPE;
    const kept = type === GP.eepromLock ? LOCK_KEYS.get(value) : cutToFit(parameter, value);
    return kept === undefined ? BAD_VALUE : this.writeSetting(type, kept);
  }

  private readSetting(number: number): number {
    if (number === GP.tickTimer) return Math.floor(this.nowMs() - this.tickOriginMs);
    // The same sequence after each start, so that a run can be replayed.
    if (number === GP.randomNumber) return (this.random = (this.random * 48271) % INT32_MAX);
    return this.settings.get(number);
  }

  private writeSetting(number: number, value: number): Outcome {
    const { settings } = this;
    const outcome = settings.isStorable(number) ? settings.store(number, value) : DONE;
    if (outcome !== DONE) return outcome;
    if (number === GP.tickTimer) this.tickOriginMs = this.nowMs() - value;
    if (number === GP.codeProtection && settings.get(number) & ~value & Protection.read) {
      this.hardware.eeprom.program.clear();
    }
    settings.set(number, value);
    return DONE;
  }

  private onVariable({ opcode, type, value }: Command): Outcome {
    const { eeprom } = this.hardware;
    if (opcode === Op.GGP) return reading(this.variables[type]);
    if (opcode !== Op.SGP && type > LAST_STORABLE_VARIABLE) return BAD_TYPE;
    if (opcode === Op.STGP) return eeprom.write('variables', type, this.variables[type] ?? 0);
    this.variables[type] = opcode === Op.SGP ? value : (eeprom.cells('variables').get(type) ?? 0);
    return DONE;
  }

  private onInterrupt({ opcode, type, value }: Command): Outcome {
    const parameter = this.hardware.profile.interruptParameters.find((row) => row.number === type);
    if (!parameter) return BAD_TYPE;
    if (opcode === Op.GGP) return reading(this.interrupts[type]);
    if (opcode !== Op.SGP) return BAD_TYPE;
    this.interrupts[type] = cutToFit(parameter, value);
    return DONE;
  }
}

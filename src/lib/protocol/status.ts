export const Status = {
  badChecksum: 1,
  unknownOpcode: 2,
  badType: 3,
  badValue: 4,
  eepromLocked: 5,
  notAvailable: 6,
  storeFailed: 7,
  writeProtected: 8,
  limitExceeded: 9,
  ok: 100,
  stored: 101,
  event: 128,
} as const;

const MEANINGS = new Map<number, string>([
  [Status.badChecksum, 'the request arrived damaged'],
  [Status.unknownOpcode, 'unknown command'],
  [Status.badType, 'no such parameter, port or type'],
  [Status.badValue, 'invalid value or motor number'],
  [Status.eepromLocked, 'the EEPROM is locked; write 4321 to eepromLock to unlock it'],
  [Status.notAvailable, 'not available in the present state'],
  [Status.storeFailed, 'storing the instruction failed'],
  [Status.writeProtected, 'the program memory is write protected; see codeProtection'],
  [Status.limitExceeded, 'the program memory is full'],
  [Status.ok, 'done'],
  [Status.stored, 'stored in program memory'],
  [Status.event, 'position reached'],
]);

export function isKnownStatus(status: number): boolean {
  return MEANINGS.has(status);
}

export function isRejection(status: number): boolean {
  return status < Status.ok;
}

export function describeStatus(status: number): string {
  return MEANINGS.get(status) ?? 'unknown status';
}

import { TmclError } from '../errors';
import { quote } from '../values/quote';
import { toBoolean, toInteger, toNumber } from '../values/read';
import { fieldsOf, isRecord, unpack } from '../values/structure';
import {
  type Coding,
  fromLong,
  packBits,
  readWords,
  toBytes,
  toLong,
  unpackBits,
  WORD_BYTES,
} from './words';

/** Word 0 of each image, from bit 0. */
const COMMAND_BITS = [
  'enable',
  'execute',
  'stop',
  'reset',
  'pause',
  'jogPositive',
  'jogNegative',
] as const;
const STATUS_BITS = [
  'online',
  'enabled',
  'referenced',
  'busy',
  'done',
  'aborted',
  'error',
  'moving',
] as const;

const COMMAND_NUMBERS = ['mode', 'target', 'velocity', 'override', 'heartbeat'] as const;
const COMMAND_FIELDS = [...COMMAND_BITS, ...COMMAND_NUMBERS];
const IMAGE_WORDS = 8;
/** Its `target` is a place in a list, which has no unit to scale. */
export const NAMED_MODE = 5;

/** In the axis's units. */
export type CommandImage = Readonly<
  Record<(typeof COMMAND_BITS)[number], boolean> & Record<(typeof COMMAND_NUMBERS)[number], number>
>;

export type StatusImage = Readonly<
  Record<(typeof STATUS_BITS)[number], boolean> &
    Record<'errorId' | 'position' | 'velocity' | 'index' | 'heartbeat', number>
>;

export interface Question {
  readonly command: CommandImage;
  readonly form: 'list' | 'buffer' | 'object';
}

/** Refuses what is no image. Whether the command makes sense is for the handshake to say. */
export function readImage(payload: unknown, coding: Coding): Question {
  // The high byte of word 0 is always 0, so these bytes are no text.
  const given =
    payload instanceof Uint8Array && payload[0] === 0 ? payload : unpack(payload, 'image');
  if (isRecord(given)) return { command: fromFields(given), form: 'object' };
  const isBytes = payload instanceof Uint8Array && !Array.isArray(given);
  const words = isBytes ? wordsOfBytes(payload) : wordsOfList(given);
  return { command: fromWords(words, coding), form: isBytes ? 'buffer' : 'list' };
}

export function writeImage(status: StatusImage, form: Question['form'], coding: Coding): unknown {
  if (form === 'object') return status;
  const words = [
    packBits(STATUS_BITS, status),
    status.errorId,
    ...toLong(status.position, coding),
    ...toLong(status.velocity, coding),
    status.index,
    status.heartbeat,
  ];
  return form === 'list' ? words : toBytes(words);
}

function malformed(text: string): TmclError {
  return new TmclError('TMCL_INVALID_INPUT', text);
}

function wordsOfBytes(bytes: Uint8Array): number[] {
  const length = IMAGE_WORDS * WORD_BYTES;
  if (bytes.length === length) return readWords(bytes);
  throw malformed(`The image must have ${length} bytes, but has ${bytes.length}.`);
}

function wordsOfList(given: unknown): number[] {
  // OPC UA nodes give typed arrays.
  if (!Array.isArray(given) && !(given instanceof Uint16Array || given instanceof Int16Array)) {
    throw malformed(
      `The image must be a list of ${IMAGE_WORDS} words, a buffer or an object, but is ${quote(given)}.`,
    );
  }
  if (given.length !== IMAGE_WORDS)
    throw malformed(`The image must have ${IMAGE_WORDS} words, but has ${given.length}.`);
  return Array.from<unknown, number>(given, (value, index) => {
    const word = toInteger(value, `word ${index} of the image`);
    // Some drivers read every word as signed.
    if (word >= -0x8000 && word <= 0xffff) return word & 0xffff;
    throw malformed(`The word ${index} of the image must fit 16 bits, but is ${word}.`);
  });
}

function fromWords(words: readonly number[], coding: Coding): CommandImage {
  const [bits = 0, mode = 0, , , , , override = 0, heartbeat = 0] = words;
  if (bits >> COMMAND_BITS.length !== 0) {
    throw malformed(
      `The word 0 of the image is ${bits}, but only its bits 0 to ${COMMAND_BITS.length - 1} have a meaning. Check the byte order and the first address.`,
    );
  }
  const targetCoding = mode === NAMED_MODE ? { ...coding, scale: 1 } : coding;
  return {
    ...unpackBits(COMMAND_BITS, bits),
    mode,
    target: fromLong(words.slice(2, 4), targetCoding),
    velocity: fromLong(words.slice(4, 6), coding),
    override,
    heartbeat,
  };
}

/** What is left out is false or 0, but for a target: 0 is a place to go to. */
function fromFields(record: Record<string, unknown>): CommandImage {
  const fields = fieldsOf(
    record,
    COMMAND_FIELDS,
    (key) => `The image has no field ${quote(key)}. Its fields are ${COMMAND_FIELDS.join(', ')}.`,
  );
  const bits = COMMAND_BITS.map((it) => [it, it in fields && toBoolean(fields[it], `${it} bit`)]);
  const number = (name: (typeof COMMAND_NUMBERS)[number], leftOut = 0): number =>
    name in fields ? toNumber(fields[name], name) : leftOut;
  return {
    ...(Object.fromEntries(bits) as Record<(typeof COMMAND_BITS)[number], boolean>),
    mode: number('mode'),
    target: number('target', NaN),
    velocity: number('velocity'),
    override: number('override'),
    heartbeat: number('heartbeat'),
  };
}

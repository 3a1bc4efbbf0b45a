import type { Clock, Timer } from '../../async/clock';
import { TmclError } from '../../errors';
import { ConnectingChannel } from '../connection';
import { LineSplitter } from '../line-splitter';
import type { ByteChannel, CanChannel, CanFrame } from '../link';
import { SlcanStick } from './slcan-stick';

/** The digit of the `S` command. 7 is left out: it means 800k or 750k, and no module has either. */
const BIT_RATE_CODES = new Map([
  [10_000, 0],
  [20_000, 1],
  [50_000, 2],
  [100_000, 3],
  [125_000, 4],
  [250_000, 5],
  [500_000, 6],
  [1_000_000, 8],
]);
/** Shorter than the shortest reply time-out, so that the stick is ready for the next frame. */
const WITHDRAW_AFTER_MS = 75;
/** A Lawicel stick reports failure with a BELL and no CR. */
// eslint-disable-next-line no-control-regex
const LINE_END = /[\r\n\x07]/;
const DATA_FRAME = /^t([0-7][\da-fA-F]{2})([0-8])([\da-fA-F]*)$/;
const TIMESTAMP_DIGITS = 4;

/** A USB-CAN stick that speaks the Lawicel protocol on a serial port. */
export function slcanChannel(serial: ByteChannel, bitRate: number, clock: Clock): CanChannel {
  const code = BIT_RATE_CODES.get(bitRate);
  if (code === undefined) {
    const text = `An slcan stick cannot run at ${bitRate} bit/s. Choose one of ${[...BIT_RATE_CODES.keys()].join(', ')}.`;
    throw new TmclError('TMCL_INVALID_CONFIG', text);
  }

  return new ConnectingChannel<CanFrame>(serial.name, bitRate, async (listener, life) => {
    const stick = new SlcanStick(serial, `S${code}`, clock);
    const lines = new LineSplitter(LINE_END);
    let withdrawal: Timer | undefined;
    // A stick repeats an unacknowledged frame until a module appears, unless it is closed.
    const withdraw = (): void => {
      if (!stick.hasRefused) stick.setUpAgain();
      else listener.onLost(stick.refusal('to send. Check the bit rate and the termination'));
    };
    const abandon = life.onEnd(() => void serial.close());
    await serial.open({
      onData(bytes) {
        stick.hear(bytes);
        for (const frame of lines.push(bytes).map(parseFrame)) {
          if (!frame) continue;
          withdrawal?.cancel();
          listener.onData(frame);
        }
      },
      onLost: (error) => listener.onLost(error),
    });
    await stick.setUp(life);
    abandon();
    // Its version need not have ended in a CR.
    lines.clear();
    return {
      write(frame) {
        stick.hasRefused = false;
        stick.say(formatFrame(frame));
        withdrawal?.cancel();
        withdrawal = clock.after(WITHDRAW_AFTER_MS, withdraw);
      },
      close() {
        withdrawal?.cancel();
        return stick.close();
      },
    };
  });
}

function formatFrame({ id, data }: CanFrame): string {
  const digits = `${id.toString(16).padStart(3, '0')}${data.length}${data.toString('hex')}`;
  return `t${digits.toUpperCase()}`;
}

/** A line of any other length has lost or gained a digit, which would shift the value. */
function parseFrame(line: string): CanFrame | undefined {
  const [, id, length, digits] = DATA_FRAME.exec(line) ?? [];
  if (id === undefined || digits === undefined) return undefined;
  const dataDigits = 2 * Number(length);
  if (![dataDigits, dataDigits + TIMESTAMP_DIGITS].includes(digits.length)) return undefined;
  return { id: parseInt(id, 16), data: Buffer.from(digits.slice(0, dataDigits), 'hex') };
}

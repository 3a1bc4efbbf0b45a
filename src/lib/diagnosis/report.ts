import { type Examination, readableValues, type Reading } from './examine';
import type { Rate } from './rates';
import type { Find, Progress } from './search';

const WIDTH = 96;
/** Half of what an FTDI adapter adds as it comes, and far more than a module takes to think. */
const NOTABLE_DELAY_MS = 8;
const RATE_UNITS = { baudRate: 'baud', bitRate: 'bit/s' };

/** Such as ` at 9600 baud`, to end a phrase with. Empty where the speed is not ours to set. */
export function atRates(own: Rate | undefined, ...rates: (number | undefined)[]): string {
  return own ? ` at ${rates.join(', ')} ${RATE_UNITS[own.setting]}` : '';
}

export function describeSearch(progress: Progress, own: Rate | undefined): string[] {
  const { tried, refusedRates, ignoresAddress, ignoresRate } = progress;
  return [
    ...tried.map(({ addresses, rates }) => `Tried address ${addresses}${atRates(own, ...rates)}.`),
    ...refusedRates.map((rate) => `The port cannot be opened${atRates(own, rate)}.`),
    ...(ignoresAddress ? ['The module answers under any address, as it does on USB.'] : []),
    ...(ignoresRate ? ['The baud rate makes no difference on this port, as on USB.'] : []),
  ];
}

export function describeModule(module: Find, own: Rate | undefined): string {
  const { address, replyId, model, firmware, rate } = module;
  const version = `${model ?? 'unknown model'}, firmware ${firmware ?? 'unknown'}`;
  return `Module ${address}: ${version}, replies to ${replyId}${atRates(own, rate)}`;
}

/** @param device The serial device that the module is behind, if any, such as `/dev/ttyUSB0`. */
export function describeExamination(examination: Examination, device?: string): string[] {
  const { replyTimesMs, heldBackMs, findings, readings } = examination;
  const time = (index: number): string => `${(replyTimesMs.at(index) ?? NaN).toFixed(1)} ms`;
  const present = readings.filter(({ value }) => value !== undefined);
  const absent = readings.filter(({ value }) => value === undefined);
  return [
    `Reply time: fastest ${time(0)}, median ${time(replyTimesMs.length >> 1)}, slowest ${time(-1)}`,
    ...(device && heldBackMs >= NOTABLE_DELAY_MS ? describeDelay(heldBackMs, device) : []),
    'Assumptions:',
    ...findings.map(({ text, holds, seen }) => `  ${verdict(holds).padEnd(8)} ${text} (${seen})`),
    ...section('Parameters', present.map(pair)),
    ...section(
      'Not in this firmware',
      absent.map(({ parameter }) => parameter.name),
    ),
    ...describeOutliers(examination),
  ];
}

function describeDelay(heldBackMs: number, device: string): string[] {
  const name = /ttyUSB\d+$/.exec(device)?.[0] ?? 'ttyUSB0';
  return [
    `SLOW: each reply is held back for about ${Math.round(heldBackMs)} ms. USB adapters of the FTDI kind do that`,
    '  with their latency timer, which is 16 ms unless it is set lower. Set it to 1 ms:',
    `  Linux    echo 1 | sudo tee /sys/bus/usb-serial/devices/${name}/latency_timer`,
    '  Windows  Device Manager, the port, Port Settings, Advanced, Latency Timer',
  ];
}

function describeOutliers({ outliers, hasOwnTable }: Examination): string[] {
  if (!hasOwnTable) {
    const title = 'Outside the range of a TMCM-1140, since this model has no table';
    return section(title, outliers.map(pair));
  }
  if (outliers.length === 0) return [];
  return [
    'IMPOSSIBLE readings:',
    ...outliers.map((reading) => {
      const { min, max } = reading.parameter;
      const possible = readableValues(reading.parameter)?.join(', ') ?? `${min} to ${max}`;
      return `  ${pair(reading)}, but it can only be ${possible}`;
    }),
    '  Either the replies are misread, or the module is not as we know it. Check that nothing else',
    '  uses the line and that no two modules share an address before you let it move.',
  ];
}

function pair({ parameter, value }: Reading): string {
  return [parameter.name, value].join('=');
}

function verdict(holds: boolean | undefined): string {
  if (holds === undefined) return 'untested';
  return holds ? 'holds' : 'DIFFERS';
}

function section(title: string, words: readonly string[]): string[] {
  const lines = words.join(' ').match(new RegExp(`\\S.{0,${WIDTH}}(?= |$)`, 'g'));
  return lines ? [`${title}:`, ...lines.map((line) => `  ${line}`)] : [];
}

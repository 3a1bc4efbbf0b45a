import type { Examination } from './examine';
import type { FoundModule } from './scan-bus';

const WIDTH = 96;

export function describeModule({ address, replyId, model, firmware }: FoundModule): string {
  const version = `${model ?? 'unknown model'}, firmware ${firmware ?? 'unknown'}`;
  return `Module ${address}: ${version}, replies to ${replyId}`;
}

/** An examination as lines of plain text. */
export function describeExamination({ replyTimesMs, findings, readings }: Examination): string[] {
  const time = (index: number): string => `${(replyTimesMs.at(index) ?? NaN).toFixed(1)} ms`;
  const present = readings.flatMap(({ parameter, value }) =>
    value === undefined ? [] : [{ ...parameter, value }],
  );
  const pairs = (list: typeof present): string[] => list.map((it) => `${it.name}=${it.value}`);
  const unexpected = present.filter(
    ({ value, min, max, allowed }) => !allowed && (value < min || value > max),
  );
  const absent = readings.filter(({ value }) => value === undefined);
  return [
    `Reply time: fastest ${time(0)}, median ${time(replyTimesMs.length >> 1)}, slowest ${time(-1)}`,
    'Assumptions:',
    ...findings.map(({ text, holds, seen }) => `  ${verdict(holds).padEnd(8)} ${text} (${seen})`),
    ...section('Parameters', pairs(present)),
    ...section('Outside the range that we expect', pairs(unexpected)),
    ...section(
      'Not in this firmware',
      absent.map(({ parameter }) => parameter.name),
    ),
  ];
}

function verdict(holds: boolean | undefined): string {
  if (holds === undefined) return 'untested';
  return holds ? 'holds' : 'DIFFERS';
}

function section(title: string, words: readonly string[]): string[] {
  const lines = words.join(' ').match(new RegExp(`\\S.{0,${WIDTH}}(?= |$)`, 'g'));
  return lines ? [`${title}:`, ...lines.map((line) => `  ${line}`)] : [];
}

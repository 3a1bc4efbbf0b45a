import { disassemble } from '../lib/language/disassembler';
import type { Axis } from '../lib/axis/axis';
import type { CallOptions } from '../lib/jobs/axis-parts';
import {
  programStatus,
  resetProgram,
  runProgram,
  stepProgram,
  stopProgram,
  uploadProgram,
} from '../lib/program/control';
import { downloadProgram, type Progress } from '../lib/program/download';
import { type Action, actionNode } from './shared/action-node';
import type { Attachment } from './shared/attachment';
import { followingProgram } from './shared/program-status';
import type { Settings } from './shared/settings';
import { figure, word } from './shared/status';
import { MessageWarnings } from './shared/warnings';

const ACTIONS = ['download', 'upload', 'run', 'stop', 'step', 'reset', 'status'] as const;

type Control = (axis: Axis, call: CallOptions) => Promise<unknown>;

/** `keep`, or on or off in any of their spellings. */
function autostartOf(settings: Settings): boolean | undefined {
  return (settings.value('autostart') ?? 'keep') === 'keep'
    ? undefined
    : settings.flag('autostart', false);
}

function download(settings: Settings, to: Attachment): Action {
  const source = settings.value('source');
  const options = {
    run: settings.flag('run', false),
    autostart: autostartOf(settings),
    includeFolder: settings.text('includeFolder'),
    onProgress: ({ phase, done, total }: Progress) =>
      to.show(figure(`${phase === 'writing' ? '↓' : '✓'} ${done}/${total}`, 'blue')),
  };
  return {
    async handle(_, call, { payload }) {
      const warnings = new MessageWarnings(to.node);
      const result = await downloadProgram(to.axis, source ?? payload, {
        ...options,
        ...call,
        onWarning: warnings.add,
      });
      const outcome = result.skipped ? 'unchanged' : 'downloaded';
      return {
        payload: result,
        details: warnings.details,
        look: word(result.running ? 'program.running' : outcome, 'green'),
      };
    },
  };
}

function upload(to: Attachment): Action {
  const onProgress = (count: number): void => to.show(figure(`↑ ${count}`, 'blue'));
  return {
    async handle(_, call) {
      const program = await uploadProgram(to.axis, { ...call, onProgress });
      const details = { instructions: program.length };
      return { payload: disassemble(program), details, look: word('done', 'green') };
    },
  };
}

function run(settings: Settings): Control {
  const goesOn = settings.text('startAddress') === 'continue';
  const from = goesOn ? 'continue' : settings.number('startAddress', { whole: true, min: 0 });
  return (axis, call) => runProgram(axis, { ...call, from });
}

function actionOf(settings: Settings, to: Attachment): Action {
  const action = settings.choice('action', ACTIONS);
  if (action === 'download') return download(settings, to);
  if (action === 'upload') return upload(to);
  const controls = { stop: stopProgram, step: stepProgram, reset: resetProgram, status: undefined };
  const control: Control | undefined = action === 'run' ? run(settings) : controls[action];
  return {
    async handle(_, call) {
      await control?.(to.axis, call);
      const status = await programStatus(to.axis, call);
      return { payload: status, look: word(`program.${status.state}`, 'green') };
    },
  };
}

export = actionNode('tmcl-program', (settings, to) => followingProgram(to, actionOf(settings, to)));

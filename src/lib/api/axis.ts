import type { Axis } from '../axis/axis';
import { control } from '../axis/control';
import { sendCommand } from '../axis/send-command';
import { readPort, writePort } from '../io/ports';
import { parseCommand } from '../language/parse-command';
import { getParameter, restoreParameter, setParameter, storeParameter } from '../parameters/access';
import { applySettings } from '../parameters/apply';
import { backUp } from '../parameters/backup';
import { type Abortable, abortable } from './abort';
import { subscribe } from './events';
import { publicProgram } from './program';
import { readPosition, readStatus } from './status';
import type { TmclAxis, WriteOptions } from './tmcl-axis';

const innerAxes = new WeakMap<object, Axis>();

export function axisBehind(given: unknown): Axis | undefined {
  return innerAxes.get(given as object);
}

/** Hides the inner structure, which is free to change. Each method is the call that a node makes. */
export function publicAxis(axis: Axis): TmclAxis {
  // `get`, `position` and `command` began without options, and `names.map(axis.get)` passes them an
  // index in that place. Spreading drops it.
  const byName =
    (access: typeof getParameter) => (parameter: string | number, options?: Abortable) =>
      abortable(axis, { ...options }, async (it) => (await access(axis, { parameter }, it)).value);
  const warn = (text: string): void => axis.warned.emit(text);

  const face: TmclAxis = {
    position: (options?: Abortable) =>
      abortable(axis, { ...options }, (it) => readPosition(axis, it)),
    status: (options) => abortable(axis, options, (it) => readStatus(axis, it)),
    move: (position, options) => abortable(axis, options, (it) => axis.move(position, it)),
    rotate: (velocity, options) => abortable(axis, options, (it) => axis.rotate(velocity, it)),
    reference: (options) => abortable(axis, options, (it) => axis.reference(it)),
    // No bad option may keep a stop from being sent.
    stop: (options) => axis.stop({ ...options }),

    disable: () => control(axis, 'disable'),
    release: () => control(axis, 'release'),
    enable: () => control(axis, 'enable'),
    pause: () => control(axis, 'pause'),
    resume: () => control(axis, 'resume'),
    override: (percent) => control(axis, 'override', { percent }),

    get: byName(getParameter),
    async set(parameter, value, options) {
      await abortable(axis, options, (it) => setParameter(axis, { parameter }, value, it));
    },
    store: byName(storeParameter),
    restore: byName(restoreParameter),
    backup: (options) => abortable(axis, options, (it) => backUp(axis, it)),
    apply: (file, options) => abortable(axis, options, (it) => applySettings(axis, file, it)),

    read: (port, options) =>
      abortable(axis, options, async (it) => (await readPort(axis, port, it)).value),
    async write(port, value, options) {
      await abortable(axis, options, (it) => writePort(axis, port, value, it));
    },
    command: (text: string, options?: WriteOptions) =>
      abortable(
        axis,
        { ...options },
        async (it) => (await sendCommand(axis, parseCommand(text, warn), it)).value,
      ),
    program: publicProgram(axis),

    on: (event, listener, options) => subscribe(axis, event, listener, options),
    close: () => axis.close(),
    [Symbol.asyncDispose]: () => axis.close(),
  };
  innerAxes.set(face, axis);
  return face;
}

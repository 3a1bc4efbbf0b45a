import { Approach } from './approach';
import { Arrivals } from './arrivals';
import { Controls } from './controls';
import { Custody } from './custody';
import { Encoder } from './encoder';
import { Failures } from './failures';
import { Frames } from './frames';
import { Health } from './health';
import { Limits } from './limits';
import { Progress } from './progress';
import { Reference } from './reference';
import { Scale } from './scale';
import { Speed } from './speed';

/**
 * Each axis has one of each. They know the calls, the frames and the simulated machine, and nothing
 * of the host's inner state. What concerns a whole module is with the `Witness`.
 */
export const CHECKS = {
  frames: Frames,
  controls: Controls,
  approach: Approach,
  arrivals: Arrivals,
  progress: Progress,
  speed: Speed,
  limits: Limits,
  health: Health,
  reference: Reference,
  encoder: Encoder,
  custody: Custody,
  scale: Scale,
  failures: Failures,
};

/** The methods that a check may have. */
export const HOOKS = [
  // (call): it has ended, and has its `ending` and its `result` or `error`.
  'onEnded',
  // (frame): the module has carried out a frame of the host's for this motor, other than a GAP.
  'onFrame',
  // (request, value): the host has been given a reading.
  'onReading',
  // (order): the ramp generator has a new one.
  'onOrder',
  // (stretch): the motor has turned; see `Shaft`.
  'onStretch',
  // (kind): the history has a new entry.
  'onNote',
  // (): a program has written the microstep resolution.
  'onProgramMicrosteps',
  // (): time has passed, and the host has done all that it does at once.
  'onPause',
];

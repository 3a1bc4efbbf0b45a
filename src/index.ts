/** The library API, which every later release keeps: see docs/library.md. */
export type { Abortable } from './lib/api/abort';
export { createBus, type TmclBus } from './lib/api/bus';
export type { AxisEventOptions, AxisEvents } from './lib/api/events';
export type { DownloadOptions, TmclProgram } from './lib/api/program';
export { type Points, runSequence, type SequenceOptions } from './lib/api/sequence';
export type { AxisState, AxisStatus } from './lib/api/status';
export type {
  MoveOptions,
  ReferenceOptions,
  RotateOptions,
  StopOptions,
  TmclAxis,
} from './lib/api/tmcl-axis';
export { type ErrorCode, TmclError } from './lib/errors';
export type { MotionResult } from './lib/motor/motion';
export type { BusOptions } from './lib/open-bus';
export type { ApplyReport } from './lib/parameters/apply';
export type { Backup } from './lib/parameters/backup';
export type { ProgramStatus } from './lib/program/control';
export type { ReachedPoint, SequenceResult } from './lib/sequence/sequence';
export type { AxisOptions } from './lib/units/axis-options';

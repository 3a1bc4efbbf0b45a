/** The library API, which every later release keeps: see docs/library.md. */
export { createBus } from './lib/api';
export type { MoveOptions, ReferenceOptions, RotateOptions, TmclAxis, TmclBus } from './lib/api';
export { type ErrorCode, TmclError } from './lib/errors';
export type { MotionResult } from './lib/motor/motion';
export type { AxisOptions } from './lib/units/axis-options';
export type { BusOptions } from './lib/open-bus';

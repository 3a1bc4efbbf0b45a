/** Uses every exported type, and must compile under `strict`. It is not run. */
import {
  type AxisOptions,
  type BusOptions,
  createBus,
  type ErrorCode,
  type MotionResult,
  type MoveOptions,
  type ReferenceOptions,
  type RotateOptions,
  type TmclAxis,
  type TmclBus,
  TmclError,
} from 'node-red-contrib-tmcl';

export const buses: BusOptions[] = [
  { transport: 'serial', path: 'COM3', baudRate: 9600, protocol: 'ascii', timeoutMs: 100 },
  { transport: 'tcp', host: 'localhost', port: 4001, protocol: 'binary', retries: 1 },
  { transport: 'socketcan', interface: 'can0', pollIntervalMs: 10 },
  { transport: 'slcan', path: 'COM4', baudRate: 115_200, bitRate: 500_000 },
  { transport: 'simulator', stage: 'linear', firmware: '1.19', model: 'TMCM-6110' },
];

export const units: AxisOptions['unit'][] = ['microsteps', 'rev', 'deg', 'mm'];
export const speedUnits: AxisOptions['speedUnit'][] = ['perSecond', 'rpm', 'internal'];
export const codes: ErrorCode[] = [
  'TMCL_INVALID_CONFIG',
  'TMCL_INVALID_INPUT',
  'TMCL_OUT_OF_RANGE',
  'TMCL_UNSUPPORTED',
  'TMCL_NOT_CONNECTED',
  'TMCL_TIMEOUT',
  'TMCL_OUTCOME_UNKNOWN',
  'TMCL_REJECTED',
  'TMCL_QUEUE_FULL',
  'TMCL_CANCELLED',
  'TMCL_NOT_REFERENCED',
  'TMCL_STALLED',
  'TMCL_DEVIATION',
  'TMCL_LIMIT_SWITCH',
  'TMCL_DRIVER_FAULT',
  'TMCL_MOTION_TIMEOUT',
  'TMCL_MODULE_RESTARTED',
  'TMCL_ASSEMBLY',
  'TMCL_VERIFY',
];

const slide: AxisOptions = {
  name: 'Slide',
  address: 1,
  motor: 0,
  replyId: 2,
  model: 'auto',
  unit: 'mm',
  fullSteps: 200,
  travelPerRev: 8,
  invert: false,
  speedUnit: 'perSecond',
  velocity: 50,
  acceleration: 800,
  maxVelocity: 60,
  microsteps: 256,
  runCurrent: 1,
  standbyCurrent: 0.2,
  settings: [{ parameter: 214, value: 77 }],
  minPosition: 0,
  maxPosition: 100,
  requireReference: true,
  stopOnClose: true,
  heartbeatMs: 500,
};
const turn: RotateOptions = { acceleration: 1, wait: true };
const move: MoveOptions = {
  ...turn,
  mode: 'relative',
  velocity: 1,
  whenBusy: 'queue',
  timeoutMs: 1,
};
const search: ReferenceOptions = {
  method: 'stall',
  searchMode: 1,
  searchVelocity: 1,
  switchVelocity: 1,
  direction: 'positive',
  stallThreshold: 1,
  offset: 1,
  timeoutMs: 1,
};

/** It stops compiling if an outcome or a reason is added. */
function valueOf(result: MotionResult): number | 'stopped' | 'replaced' {
  switch (result.outcome) {
    case 'done':
    case 'started':
      return result.value;
    case 'interrupted':
      return result.reason;
  }
}

export async function run(): Promise<ErrorCode | number[]> {
  const bus: TmclBus = createBus(buses[0]);
  const axis: TmclAxis = bus.axis(slide);
  try {
    valueOf(await axis.reference(search));
    valueOf(await axis.move(1, move));
    valueOf(await bus.axis().rotate(1, turn));
    await axis.set('runCurrent', 1);
    // @ts-expect-error The types are real ones, and not `any`.
    await axis.move(1, { mode: 'sideways' });
    return [
      await axis.stop({ wait: false }),
      await axis.position(),
      await axis.get(1),
      await axis.command('GAP 1, 0'),
    ];
  } catch (error) {
    if (error instanceof TmclError) return error.code;
    throw new TmclError('TMCL_CANCELLED', 'Text', { cause: error });
  } finally {
    await bus.close();
  }
}

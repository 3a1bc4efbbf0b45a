import { type BusOptions, openBus } from '../open-bus';
import type { AxisOptions } from '../units/axis-options';
import { publicAxis } from './axis';
import type { TmclAxis } from './tmcl-axis';

export interface TmclBus extends AsyncDisposable {
  axis(options?: AxisOptions): TmclAxis;
  /** Stops what its axes have set going, and releases the port. Never rejects. */
  close(): Promise<void>;
}

/** Checks the options. The connection opens when an axis is first used. */
export function createBus(options: BusOptions): TmclBus {
  const bus = openBus({ ...options });
  return {
    axis: (axisOptions) => publicAxis(bus.axis({ ...axisOptions })),
    close: () => bus.close(),
    [Symbol.asyncDispose]: () => bus.close(),
  };
}

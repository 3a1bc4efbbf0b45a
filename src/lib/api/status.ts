import type { Unsubscribe } from '../async/signal';
import type { Axis } from '../axis/axis';
import type { ErrorCode } from '../errors';
import type { CallOptions } from '../jobs/axis-parts';
import type { MotorState } from '../motor/motor';
import { monitor, type Snapshot } from '../parameters/monitor';

export type AxisState = MotorState;

/** The monitor's values of the same names, in the axis's units. */
export interface AxisStatus {
  readonly position: number;
  readonly velocity: number;
  readonly state: AxisState;
  readonly referenced: boolean;
  /** Of the named position at which the axis is. */
  readonly name: string | null;
  /** Null during a motion that has none. */
  readonly target: number | null;
  /** What ended the last motion, until the next command. */
  readonly fault: ErrorCode | null;
  readonly encoderCheck: 'on' | 'unproven' | 'off';
}

const VALUES = [
  'position',
  'velocity',
  'state',
  'referenced',
  'name',
  'target',
  'fault',
  'encoderCheck',
] satisfies (keyof AxisStatus)[];

export async function readStatus(axis: Axis, call: CallOptions): Promise<AxisStatus> {
  for (;;) {
    // A monitor sits an outage out. A read fails, and with its cause.
    await readPosition(axis, call);
    const snapshot = await nextSnapshot(axis, call);
    if (snapshot && snapshot.state !== 'offline') return snapshot as unknown as AxisStatus;
  }
}

export function readPosition(axis: Axis, { owner }: CallOptions): Promise<number> {
  return owner ? owner.outlives(axis.position()) : axis.position();
}

/** Undefined if the axis could not be set up again meanwhile. */
function nextSnapshot(axis: Axis, { owner }: CallOptions): Promise<Snapshot | undefined> {
  const subscriptions: Unsubscribe[] = [];
  return new Promise<Snapshot | undefined>((resolve, reject) => {
    for (const life of owner ? [axis.life, owner] : [axis.life]) {
      life.throwIfEnded();
      subscriptions.push(life.onEnd(reject));
    }
    const intervalMs = axis.module.pollIntervalMs;
    subscriptions.push(
      axis.readiness.changed.on(() => resolve(undefined)),
      monitor(axis, { values: VALUES, intervalMs, onSnapshot: resolve, onError: reject }),
    );
  }).finally(() => {
    for (const unsubscribe of subscriptions) unsubscribe();
  });
}

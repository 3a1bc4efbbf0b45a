import type { Round } from '../arbiter/poller';
import { isOutage } from '../errors';
import type { Unsubscribe } from '../async/signal';
import { ignore } from '../async/single-flight';
import type { Axis } from './axis';
import type { StallReason } from '../motor/stall-flags';

export interface StallEvent {
  readonly reason: StallReason;
  readonly position: number;
}

/** Calls back with the position, once for each arrival, whoever has caused it. */
export function onArrival(axis: Axis, listener: (position: number) => void): Unsubscribe {
  return watchMotor(axis, false, [
    axis.motor.arrived.on((microsteps) => {
      if (axis.scale.knowsPositions) listener(axis.positionAt(microsteps));
    }),
  ]);
}

/** Calls back once for each stall or encoder deviation from now on. */
export function onStall(axis: Axis, listener: (event: StallEvent) => void): Unsubscribe {
  const { motor, scale } = axis;
  let phase: 'clearing' | 'listening' | 'over' = 'listening';
  // A flag that nobody has read may be hours old.
  if (axis.isReady && !motor.isBusy && !motor.observer.watchesStalls) {
    phase = 'clearing';
    void motor
      .readFlags()
      .catch(ignore)
      .then(() => {
        if (phase === 'clearing') phase = 'listening';
      });
  }
  return watchMotor(axis, true, [
    () => (phase = 'over'),
    motor.watchman.stalled.on(({ reason, position }) => {
      if (phase !== 'listening') return;
      void position.then((microsteps) => {
        if (phase === 'over' || !scale.knowsPositions) return;
        listener({ reason, position: axis.positionAt(microsteps) });
      });
    }),
  ]);
}

export interface Sampling {
  readonly intervalMs: number;
  look(round: Round): Promise<void>;
  /** The module cannot be reached or set up. */
  onUnavailable?(): void;
  /** Anything else, such as a parameter that the firmware lacks. The same error is told once. */
  onError(error: Error): void;
}

/** Joins the module's shared poll for as long as the axis is open. */
export function sample(axis: Axis, sampling: Sampling): Unsubscribe {
  let told: string | undefined;
  axis.connect();
  const unwatch = axis.module.watch({
    intervalMs: sampling.intervalMs,
    async look(round) {
      if (axis.setUpError) {
        // The axis tries again by itself.
        sampling.onUnavailable?.();
      } else if (axis.isReady) {
        await sampling.look(round);
        told = undefined;
      } else {
        // Waiting here would hold up the module's one poll, and with it the moves of other motors.
        axis.ready().catch(ignore);
      }
      return undefined;
    },
    onError(error) {
      if (isOutage(error)) return sampling.onUnavailable?.();
      if (error.message !== told) sampling.onError(error);
      told = error.message;
    },
  });
  return whileOpen(axis, [unwatch]);
}

function watchMotor(axis: Axis, inStalls: boolean, subscriptions: Unsubscribe[]): Unsubscribe {
  axis.connect();
  return whileOpen(axis, [
    ...subscriptions,
    axis.motor.observer.keepWatching(inStalls),
    axis.module.watchForRestart(),
  ]);
}

/** Ends the subscriptions with the axis at the latest. */
function whileOpen(axis: Axis, subscriptions: Unsubscribe[]): Unsubscribe {
  const end = (): void => {
    for (const unsubscribe of subscriptions.splice(0)) unsubscribe();
  };
  subscriptions.push(axis.life.onEnd(end));
  if (axis.life.reason) end();
  return end;
}

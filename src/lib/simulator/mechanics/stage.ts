import { clamp } from '../../numbers';
import type { StageKind } from '../profile';

/** The shaft is counted in the finest microsteps of a 200-step motor, so it never drifts. */
export const FINE_STEPS_PER_TURN = 51_200;

export type SwitchName = 'left' | 'right' | 'home';

/** In motor turns from where the shaft stands at the start. */
export interface Span {
  readonly from: number;
  readonly to: number;
}

export interface Geometry extends Partial<Readonly<Record<SwitchName, Span>>> {
  readonly kind: StageKind;
  /** Absent for a shaft that turns without end. Its home flag comes round once a turn. */
  readonly endStops?: Span;
  readonly mmPerTurn?: number;
}

/** A limit switch can be passed, since search modes 3 and 4 measure it from both sides. */
const GEOMETRIES: Record<StageKind, Geometry> = {
  free: { kind: 'free', home: { from: 0.25, to: 0.3125 } },
  linear: {
    kind: 'linear',
    mmPerTurn: 8,
    endStops: { from: -1.75, to: 14.75 },
    left: { from: -1.5, to: -1 },
    home: { from: 0.5, to: 0.75 },
    right: { from: 14, to: 14.5 },
  },
};

// Every state hands these out, and copying them would cost more than the rest of it.
for (const geometry of Object.values(GEOMETRIES)) {
  for (const part of [geometry, ...Object.values<unknown>({ ...geometry })]) Object.freeze(part);
}

export function modulo(value: number, period: number): number {
  return ((value % period) + period) % period;
}

/** The machine around one motor. It keeps its state when the module loses power. */
export class Stage {
  readonly geometry: Geometry;
  /** In fine steps. */
  shaft = 0;
  /** As a share of the motor's holding torque at full current. */
  load = 0;
  blocked = false;
  /** Bits of the driver's status. */
  driverFault = 0;
  /** Switches that are held pressed or released, wherever the shaft is. */
  readonly forced: Partial<Record<SwitchName, boolean>> = {};

  constructor(kind: StageKind) {
    this.geometry = GEOMETRIES[kind];
  }

  get turns(): number {
    return this.shaft / FINE_STEPS_PER_TURN;
  }

  isPressed(name: SwitchName): boolean {
    const { [name]: span, endStops } = this.geometry;
    const turns = endStops ? this.turns : modulo(this.turns, 1);
    return this.forced[name] ?? (span !== undefined && turns >= span.from && turns <= span.to);
  }

  canTurn(direction: number): boolean {
    const { endStops } = this.geometry;
    if (this.blocked) return false;
    return !endStops || (direction > 0 ? this.turns < endStops.to : this.turns > endStops.from);
  }

  turn(fineSteps: number): void {
    const { from = -Infinity, to = Infinity } = this.geometry.endStops ?? {};
    const wanted = this.shaft + fineSteps;
    this.shaft = clamp(wanted, from * FINE_STEPS_PER_TURN, to * FINE_STEPS_PER_TURN);
  }

  /** Fine steps until an end stop is met or a switch changes. The home switch only if asked. */
  distanceToEdge(direction: number, withHome: boolean): number {
    const { endStops, left, right, home } = this.geometry;
    let nearest = Infinity;
    const consider = (turns: number, beyond: number): void => {
      let distance = (turns * FINE_STEPS_PER_TURN - this.shaft) * direction + beyond;
      if (!endStops) distance = modulo(distance - 1, FINE_STEPS_PER_TURN) + 1;
      if (distance > 0) nearest = Math.min(nearest, distance);
    };
    if (endStops) consider(direction > 0 ? endStops.to : endStops.from, 0);
    for (const span of [left, right, withHome ? home : undefined]) {
      if (!span) continue;
      consider(direction > 0 ? span.from : span.to, 0);
      consider(direction > 0 ? span.to : span.from, 1);
    }
    return nearest;
  }
}

import type { Module } from '../module/module';
import { Motor } from './motor';

/** The motors of one module that have been used, with an axis or without. They close with it. */
export class Motors {
  private readonly motors = new Map<number, Motor>();

  constructor(readonly module: Module) {
    for (const [number, { isStopOwed }] of module.memory.motors) if (isStopOwed) this.of(number);
  }

  get all(): Motor[] {
    return [...this.motors.values()];
  }

  of(number: number): Motor {
    const motor = this.motors.get(number) ?? new Motor(this.module, number);
    this.motors.set(number, motor);
    return motor;
  }
}

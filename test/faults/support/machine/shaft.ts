import { AP } from '../../../../src/lib/protocol/parameter-numbers';

/** The shaft is counted in fine steps: the 256 microsteps of each of 200 full steps. */
export const TURN = 51_200;
export const FULL_STEP = 256;
/** The counter's range. */
export const LAP = 2 ** 32;
/** Microsteps a second for one raw unit of speed, with a pulse divisor of 0. */
const PPS_PER_UNIT = 16e6 / 2 ** 16;
const { microstepResolution: RESOLUTION, pulseDivisor: PULSE_DIVISOR } = AP;

/**
 * The truth about one simulated motor, and the only file that looks inside the simulator. That
 * moves a motor in stretches of even acceleration and one direction. Each is reported, so no top
 * speed and no turning point can fall between two looks.
 */
export class Shaft {
  /** Fine steps by which the shaft has parted from the counter: with their signs, and without. */
  slip = 0;
  totalSlip = 0;
  /** Fine steps that the counter lacks after a lap or a rebase. The last is in force. */
  bases = [0];

  constructor(module, number, { onStretch, onEvent }) {
    Object.assign(this, { module, number, onStretch, onEvent });
    this.attach();
  }

  /** The simulator makes its motors anew at each start. */
  attach() {
    const motor = (this.motor = this.module.processor.motors[this.number]);
    const follow = motor.follow.bind(motor);
    motor.events.on(this.onEvent);
    this.setBase(0);
    motor.follow = (phase, untilMs) => {
      const { nowMs: fromMs, velocity } = motor;
      // A stall at the end of the stretch takes the last two away.
      const { offset, target, isSearching, counter } = this;
      const direction = Math.sign(velocity || phase.acceleration);
      follow(phase, untilMs);
      const laps = Math.round((counter - this.counter) / LAP);
      if (laps) this.setBase(this.base + laps * LAP * this.microstep);
      this.noteSlip(this.offset - offset);
      const isBraking = phase.acceleration * direction < 0;
      const speed = Math.max(Math.abs(velocity), Math.abs(motor.velocity)) / this.ppsPerUnit;
      this.onStretch({
        fromMs,
        toMs: motor.nowMs,
        direction,
        isBraking,
        isSteady: phase.acceleration === 0,
        speed,
        target,
        isSearching,
      });
    };
  }

  /** The simulator moves only when it is looked at. */
  catchUp() {
    this.module.advance();
  }

  turnByHand(fineSteps) {
    this.module.control({ turn: fineSteps / TURN }, this.number);
    this.noteSlip(fineSteps);
  }

  /** Spares the hours that the motor would take to get there. */
  skipTo(counter) {
    this.catchUp();
    this.motor.turnShaft((counter - this.counter) * this.microstep);
    this.motor.position = counter;
  }

  setBase(fineSteps) {
    if (fineSteps !== this.base) this.bases.push(fineSteps);
  }

  get base() {
    return this.bases.at(-1);
  }

  /** What the counter stands for, in fine steps. */
  get counted() {
    return this.counter * this.microstep + this.base;
  }

  noteSlip(fineSteps) {
    this.slip += fineSteps;
    this.totalSlip += Math.abs(fineSteps);
  }

  register(parameter) {
    return this.motor.axis.get(parameter);
  }

  has(parameter) {
    return this.motor.axis.parameter(parameter) !== undefined;
  }

  get resolution() {
    return this.register(RESOLUTION);
  }

  /** In fine steps. */
  get microstep() {
    return FULL_STEP >> this.resolution;
  }

  get ppsPerUnit() {
    return PPS_PER_UNIT / (1 << this.register(PULSE_DIVISOR));
  }

  get counter() {
    return this.motor.position;
  }

  /** Where the shaft really is, in fine steps. */
  get place() {
    return this.motor.stage.shaft;
  }

  /** Where the shaft is when the counter reads 0. While this stays, positions keep their meaning. */
  get offset() {
    return this.place - this.counted;
  }

  /** Raw and signed, with its fraction. */
  get velocity() {
    return this.motor.velocity / this.ppsPerUnit;
  }

  get isMoving() {
    return this.motor.velocity !== 0 || this.motor.accelerationSign !== 0;
  }

  /** Undefined in velocity mode. */
  get target() {
    return this.motor.isPositioning ? this.motor.target : undefined;
  }

  get isSearching() {
    return this.motor.search.isRunning;
  }

  /** Where a search in the positive direction meets the home flag, within a turn. */
  get homeEdge() {
    return this.motor.stage.geometry.home.from * TURN;
  }

  get isProgramRunning() {
    return this.module.processor.isRunning;
  }

  get eeprom() {
    return this.module.hardware.eeprom;
  }
}

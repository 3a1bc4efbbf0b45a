import { AP, GP } from '../protocol/parameter-numbers';
import { DRIVER_FAULTS } from './chips/driver';
import type { FirmwareGeneration } from './firmware/generations';
import type { ProgramMode } from './firmware/interpreter';
import type { Motor } from './chips/motor';
import type { Processor } from './firmware/processor';
import type { Geometry, SwitchName } from './mechanics/stage';

/** The truth about one motor and its module, as plain JSON. Looking at it changes nothing. */
export interface SimulatorState {
  readonly model: string;
  readonly firmware: FirmwareGeneration;
  readonly power: boolean;
  /** The step counter, which runs on when the shaft does not. */
  readonly position: number;
  readonly targetPosition: number;
  /** In the module's units. */
  readonly velocity: number;
  /** True also for a crawl that `velocity` gives as 0. */
  readonly moving: boolean;
  readonly searching: boolean;
  /** Where the shaft really is. */
  readonly turns: number;
  /** How fast it really turns, signed. 0 while it loses steps. */
  readonly turnsPerSecond: number;
  readonly stage: Geometry;
  /** Whether each is pressed, whatever its polarity setting. */
  readonly switches: Readonly<Record<SwitchName, boolean>>;
  readonly load: number;
  readonly blocked: boolean;
  readonly driverFault: readonly string[];
  readonly inputs: readonly boolean[];
  readonly outputs: readonly boolean[];
  readonly pullUps: boolean;
  readonly analog: number;
  /** In volts. */
  readonly supply: number;
  /** In degrees Celsius. */
  readonly temperature: number;
  readonly eepromWrites: number;
  readonly program: {
    readonly mode: ProgramMode;
    readonly downloading: boolean;
    readonly counter: number;
    readonly accumulator: number;
    readonly x: number;
  };
}

function levels(bits: number, length: number): boolean[] {
  return Array.from({ length }, (_, index) => ((bits >> index) & 1) === 1);
}

export function describeState(processor: Processor, motor: Motor, power: boolean): SimulatorState {
  const { hardware, ports, interpreter, calculator, settings } = processor;
  const { profile, pins, eeprom } = hardware;
  const { stage } = motor;
  return {
    model: profile.model.name,
    firmware: profile.firmware,
    power,
    position: motor.position,
    targetPosition: motor.axis.get(AP.targetPosition),
    velocity: motor.internalVelocity,
    moving: motor.velocity !== 0 || motor.accelerationSign !== 0,
    searching: motor.search.isRunning,
    turns: stage.turns,
    turnsPerSecond: motor.shaftTurnsPerSecond,
    stage: stage.geometry,
    switches: {
      left: stage.isPressed('left'),
      right: stage.isPressed('right'),
      home: stage.isPressed('home'),
    },
    load: stage.load,
    blocked: stage.blocked,
    driverFault: Object.entries(DRIVER_FAULTS)
      .filter(([, bit]) => stage.driverFault & bit)
      .map(([name]) => name),
    inputs: levels(pins.inputs, profile.inputs),
    outputs: levels(ports.outputs, ports.outputCount),
    pullUps: ports.pullUps,
    analog: pins.analog,
    supply: pins.supplyVolts,
    temperature: pins.temperatureCelsius,
    eepromWrites: eeprom.writes,
    program: {
      mode: interpreter.mode,
      downloading: settings.isSet(GP.downloadMode),
      counter: interpreter.counter,
      accumulator: calculator.state.a,
      x: calculator.state.x,
    },
  };
}

import { ALL_PORTS, AnalogPort, PortBank } from '../../protocol/parameter-numbers';
import type { Hardware } from '../hardware';
import { BAD_TYPE, BAD_VALUE, DONE, type Outcome, reading } from '../outcome';

/** GIO and SIO. */
export class Ports {
  /** Bit n is output n. */
  outputs = 0;
  /** Whether all of them are on. */
  pullUps = true;

  constructor(private readonly hardware: Hardware) {}

  read(port: number, bank: number): Outcome {
    const { pins, profile } = this.hardware;
    switch (bank) {
      case PortBank.inputs:
        return readBits(pins.inputs, profile.inputs, port);
      case PortBank.outputs:
        return port === ALL_PORTS ? BAD_TYPE : readBits(this.outputs, this.outputCount, port);
      case PortBank.analog:
        if (port === AnalogPort.supply && !profile.quirks.has('noSupplyReading')) {
          return reading(Math.round(pins.supplyVolts * 10));
        }
        if (port === AnalogPort.temperature) return reading(pins.temperatureCelsius);
        return port === AnalogPort.input ? reading(pins.analog) : BAD_TYPE;
      default:
        return BAD_VALUE;
    }
  }

  write(port: number, bank: number, value: number, accumulator: number): Outcome {
    if (bank === PortBank.inputs) {
      if (port !== 0) return BAD_TYPE;
      const { allPullUps } = this.hardware.profile.model;
      this.pullUps = allPullUps ? (value & allPullUps) === allPullUps : value !== 0;
    } else if (bank !== PortBank.outputs) {
      return BAD_VALUE;
    } else if (port === ALL_PORTS) {
      this.outputs = (value === -1 ? accumulator : value) & (2 ** this.outputCount - 1);
    } else if (port < this.outputCount) {
      this.outputs = value === 0 ? this.outputs & ~(1 << port) : this.outputs | (1 << port);
    } else {
      return BAD_TYPE;
    }
    return DONE;
  }

  get outputCount(): number {
    return this.hardware.profile.model.outputs ?? 0;
  }
}

function readBits(bits: number, count: number, port: number): Outcome {
  if (port === ALL_PORTS) return reading(bits);
  return port < count ? reading((bits >> port) & 1) : BAD_TYPE;
}

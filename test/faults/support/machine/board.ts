import { Control, Op } from '../../../../src/lib/protocol/instructions';
import { Status } from '../../../../src/lib/protocol/status';
import { Witness } from '../checks/witness';
import { AxisRig } from './axis-rig';
import { RECOVERY_MS } from './line-time';
import { PROGRAMS } from './programs';

const NAMES_A_MOTOR = new Set([Op.ROR, Op.ROL, Op.MST, Op.MVP, Op.RFS, Op.SAP, Op.GAP]);
const SUPPLY_VOLTS = 24;

/** One simulated module. It tells the rigs of its motors what it does, and on whose word. */
export class Board {
  /** When the power went, and when it was to come back. */
  cuts = [];
  volts = SUPPLY_VOLTS;

  constructor(world, { address, specs, stored, ...options }) {
    const { line } = world;
    Object.assign(this, { world, address, quirks: [], ...options });
    this.module = line.add(address, options);
    const isKnown = line.framing !== 'ascii' || world.namesModels;
    /** The host has a table of its encoder and its supply reading. */
    this.isTmcm1140 = isKnown && options.model === 'TMCM-1140';
    this.tellsSupply = isKnown && !this.quirks.includes('noSupplyReading');
    this.rigs = specs.map((spec, motor) => new AxisRig(this, motor, spec));
    this.witness = new Witness(this);
    const memory = this.rigs[0].shaft.eeprom.program;
    PROGRAMS[stored](0).forEach((instruction, at) => memory.set(at, instruction));
    line.sent.on((it) => it.address === address && this.witness.onSent(it.command));
    line.served.on((it) => it.address === address && this.onServed(it));
    this.module.executed.on((it) => it.source === 'program' && this.onInstruction(it.command));
  }

  /** A reading as the arbiter has handed it on, which is all that the host can know. */
  onReading(request, value, sentAtMs) {
    this.witness.onReading(request, value, sentAtMs);
    if (request.opcode === Op.GAP) this.rigs[request.motor]?.tell('onReading', request, value);
    else for (const rig of this.rigs) rig.tell('onReading', request, value);
  }

  onServed(served) {
    const { command: frame, status } = served;
    this.witness.onServed(served);
    if (status !== Status.ok || frame.opcode === Op.GAP || frame.opcode === Op.GGP) return;
    // A module that restarts in a download carries out the instruction that it was to store.
    if (this.witness.isInstruction(frame)) {
      for (const rig of this.rigs) rig.history.note('program');
      this.rigOf(frame)?.onStranger(frame);
    } else if (frame.opcode >= Control.stopProgram) this.noteProgramState();
    else this.rigOf(frame)?.onFrame(frame);
  }

  onInstruction(instruction) {
    this.world.trace?.instruction(this, instruction);
    this.witness.onInstruction(instruction);
    this.rigOf(instruction)?.onStranger(instruction);
    this.noteProgramState();
  }

  noteProgramState() {
    for (const { history, shaft } of this.rigs) history.set('program', shaft.isProgramRunning);
  }

  rigOf({ opcode, motor }) {
    return NAMES_A_MOTOR.has(opcode) ? this.rigs[motor] : undefined;
  }

  /** 0 ms is a restart that costs no frame. */
  cutPower(ms) {
    const { world } = this;
    const atMs = world.clock.nowMs();
    for (const rig of this.rigs) rig.beforeCut();
    this.cuts.push({ atMs, backAtMs: atMs + ms });
    world.lineTime.noteFault(ms + RECOVERY_MS / 2);
    this.switchPower(ms === 0 ? 'cycle' : false);
    if (ms > 0) world.clock.after(ms, () => this.switchPower(true));
  }

  switchPower(power) {
    this.module.control({ power });
    for (const rig of this.rigs) rig.afterCut();
    this.noteProgramState();
  }

  setSupply(volts = SUPPLY_VOLTS) {
    this.module.control({ supply: (this.volts = volts) });
    for (const rig of this.rigs) rig.history.set('noSupply', volts < rig.gauge.minSupply);
  }

  /** For all that a host can know. */
  get mayRunProgram() {
    return this.world.isTroubled(this) || this.rigs[0].history.ever('program', 'download', 'run');
  }

  get hasSupply() {
    return this.volts === SUPPLY_VOLTS;
  }
}

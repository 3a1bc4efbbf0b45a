import { Op } from '../../../src/lib/protocol/instructions';
import { formatCommand } from '../../../src/lib/protocol/mnemonic';
import { AP, GP } from '../../../src/lib/protocol/parameter-numbers';
import { Status } from '../../../src/lib/protocol/status';
import { effectOf } from '../../../src/lib/protocol/traits';

/** Of a longer run of readings, this many are shown at each end. */
const READINGS_SHOWN = 6;
const SHAFT_COLUMN = 72;
const namesOf = (numbers) => new Map(Object.entries(numbers).map(([name, it]) => [it, name]));
const [AXIS_NAMES, GLOBAL_NAMES] = [AP, GP].map(namesOf);

/** One line for each step, call and frame, with what the module answered and how the shaft stood. */
export class Trace {
  entries = [];
  unserved = [];

  constructor(world) {
    this.world = world;
    world.line.sent.on((it) => this.onSent(it));
    world.line.served.on((it) => this.onServed(it));
  }

  add(text, rig) {
    const entry = { atMs: this.world.clock.nowMs(), text, shaft: rig && describeShaft(rig) };
    if (!this.world.isBroken) this.entries.push(entry);
    return entry;
  }

  step({ n, do: name, ...fields }) {
    this.add(`STEP ${n} ${name} ${describe(fields)}`);
  }

  note(what, rig) {
    this.add(rig ? `* ${rig.name}: ${what}` : `* ${what}`, rig);
  }

  instruction(board, instruction) {
    this.add(`* program on ${board.address}: ${formatCommand(instruction)}`);
  }

  call(rig, { number, kind, method, position, velocity, acceleration, value, until }) {
    const fields = describe({ method, position, velocity, acceleration, value, until });
    this.add(`  call ${number} on ${rig.name}: ${kind} ${fields}`);
  }

  ended(rig, { number, ending, result, error }) {
    const detail =
      error?.message ?? result?.value ?? result?.reason ?? JSON.stringify(result) ?? '';
    this.add(`  call ${number} ends: ${ending} ${detail}`, rig);
  }

  broken(promise, what) {
    this.add(`BROKEN ${promise}: ${what}`);
    for (const rig of this.world.rigs)
      this.add(`  ${rig.name}, on the order of ${rig.order.by}`, rig);
  }

  onSent({ address, command, fault }) {
    const entry = this.add(`      ${address} ← ${formatCommand(command)}${nameOf(command)}`);
    const isRoutine = !fault && effectOf(command) === 'read';
    this.unserved.push(
      Object.assign(entry, { address, command, fault, isRoutine, answer: 'never served' }),
    );
  }

  onServed({ address, command, status, value }) {
    const fits = (it) =>
      it.address === address && formatCommand(it.command) === formatCommand(command);
    const index = this.unserved.findLastIndex(fits);
    if (index < 0) return;
    const [entry] = this.unserved.splice(index, 1);
    const lateMs = this.world.clock.nowMs() - entry.atMs;
    const isRead = effectOf(command) === 'read';
    entry.answer = status === Status.ok ? (isRead ? `= ${value}` : '') : `status ${status}`;
    if (lateMs > this.world.lineTime.exchangeMs) entry.answer += ` ${lateMs.toFixed(0)} ms late`;
    const rig = this.world.boards.find((it) => it.address === address).rigOf(command);
    if (rig && !isRead) entry.shaft = describeShaft(rig);
  }

  /** @param isWhole Leaves no reading out. */
  format(isWhole) {
    const { entries } = this;
    const isInRun = (_, index) =>
      index >= READINGS_SHOWN &&
      entries.slice(index - READINGS_SHOWN, index + READINGS_SHOWN + 1).every((it) => it.isRoutine);
    const isHidden = entries.map((it, index) => !isWhole && isInRun(it, index));
    const lines = entries.flatMap(({ atMs, text, fault, answer, shaft }, index) => {
      if (isHidden[index]) return isHidden[index - 1] ? [] : ['                … more readings'];
      const line = [atMs.toFixed(1).padStart(9), text, fault && `[${fault}]`, answer]
        .filter(Boolean)
        .join(' ');
      return shaft ? `${line.padEnd(SHAFT_COLUMN)} | ${shaft}` : line;
    });
    const axes = this.world.rigs.map(({ name, options }) => `${name}: ${describe(options)}`);
    return [...axes, ...lines].join('\n');
  }
}

function nameOf({ opcode, type, motor }) {
  const isGlobal = (opcode === Op.GGP || opcode === Op.SGP) && motor === 0;
  const names = isGlobal ? GLOBAL_NAMES : (opcode === Op.GAP || opcode === Op.SAP) && AXIS_NAMES;
  return names && names.has(type) ? ` (${names.get(type)})` : '';
}

function describeShaft({ shaft }) {
  const { counter, velocity, place, offset } = shaft;
  return `counter ${counter}, speed ${Math.round(velocity)}, shaft ${place}, zero at ${offset}`;
}

function describe(fields) {
  const show = (value) =>
    typeof value === 'number' ? Number(value.toPrecision(8)) : JSON.stringify(value);
  const given = Object.entries(fields).filter(([, value]) => value !== undefined);
  return given.map(([name, value]) => `${name}=${show(value)}`).join(' ');
}

import { commandKey, sameCommand } from '../../../../src/lib/protocol/command';
import { Control, Op, SearchType } from '../../../../src/lib/protocol/instructions';
import { formatCommand } from '../../../../src/lib/protocol/mnemonic';
import { Status } from '../../../../src/lib/protocol/status';
import { LONGEST_TRANSIT_MS } from '../machine/line-time';
import { holdsWholeProgram } from '../machine/programs';
import { isMotion } from './frames';

const DUPLICATE_WINDOW_MS = 100;

/** An MST would be stored in download mode, and undone by a program. */
const servesStop = ({ opcode, type }) =>
  [Op.MST, Control.stopProgram, Control.leaveDownload].includes(opcode) ||
  (opcode === Op.RFS && type === SearchType.stop);

/**
 * Stands at one simulated module, and keeps the promises that concern all of it: a stop goes first
 * (3), no value is misread (5), no needless EEPROM write (7), and half a program moves nothing (9).
 */
export class Witness {
  /** Motors for which a stop was asked and has not been sent yet. */
  owedStops = new Set();
  /** What the module really answered, by request. */
  answers = new Map();
  /** Calls that may write the EEPROM. */
  globalWrites = [];
  downloads = [];
  eepromWrites = 0;
  isDownloading = false;
  /** The frames that were sent to be stored. */
  instructions = new Set();

  constructor(board) {
    const { world, rigs } = board;
    Object.assign(this, { rigs, world, clock: world.clock, eeprom: rigs[0].shaft.eeprom });
  }

  answersTo(request) {
    return this.answers.get(commandKey(request)) ?? [];
  }

  /** The values that the module has given in answer to a request since then. */
  answersSince(request, sinceMs) {
    const answers = this.answersTo(request);
    const start = answers.findLastIndex(({ atMs }) => atMs < sinceMs) + 1;
    // The one limit: asked the same thing twice running, a duplicate may give the earlier answer.
    const earlier = answers.slice(Math.max(0, start - 2), start).filter((it) => it.mayBeRepeated);
    const recent = earlier.filter(({ atMs }) => sinceMs - atMs < LONGEST_TRANSIT_MS);
    return [...recent, ...answers.slice(start)].map(({ value }) => value);
  }

  noteDuplicate() {
    this.duplicatedAtMs = this.clock.nowMs();
  }

  isInstruction(frame) {
    return this.instructions.size > 0 && this.instructions.has(formatCommand(frame));
  }

  onSent(frame) {
    const { opcode } = frame;
    if (opcode === Op.MST) this.owedStops.delete(frame.motor);
    if (this.owedStops.size > 0 && !servesStop(frame))
      this.world.broken(3, `${formatCommand(frame)} went ahead of a stop`);
    if (opcode === Control.enterDownload) this.isDownloading = true;
    if (opcode === Control.leaveDownload) this.isDownloading = false;
    const holds = (call) => !call.hasEnded && call.program.some((it) => sameCommand(it, frame));
    if (this.isDownloading && this.downloads.some(holds)) {
      this.instructions.add(formatCommand(frame));
    } else if (isMotion(frame)) {
      this.instructions.delete(formatCommand(frame));
      const rig = this.rigs[frame.motor];
      if (rig) rig.checks.frames.sent(frame);
      else this.world.broken(6, `${formatCommand(frame)} was sent to a motor without an axis`);
    } else if (opcode === Op.SAP && this.instructions.size > 0) {
      this.instructions.delete(formatCommand(frame));
    }
  }

  onServed({ command: frame, status, value }) {
    const atMs = this.clock.nowMs();
    const answers = this.answersTo(frame);
    const mayBeRepeated = atMs - this.duplicatedAtMs < LONGEST_TRANSIT_MS + DUPLICATE_WINDOW_MS;
    if (answers.push({ request: frame, atMs, value, mayBeRepeated }) === 1)
      this.answers.set(commandKey(frame), answers);
    if (status === Status.stored) this.onStored(frame);
    else if (status === Status.ok && frame.opcode === Op.SGP) this.onGlobalWrite(frame);
    else if (frame.opcode === Control.runProgram) {
      const motors = this.rigs.map(({ motor }) => motor);
      this.runsHalfProgram = !holdsWholeProgram(this.eeprom.program, motors);
    }
  }

  /** The host's own readings count as much as those that it hands on. */
  onReading(request, value, sentAtMs) {
    const last = this.answersTo(request).at(-1);
    if (last?.value === value && last.atMs >= sentAtMs) return;
    if (!this.answersSince(request, sentAtMs).includes(value))
      this.world.broken(5, `${formatCommand(request)} was misread as ${value}`);
  }

  onInstruction(instruction) {
    if (this.runsHalfProgram && isMotion(instruction))
      this.world.broken(9, `half a program was started, and ran ${formatCommand(instruction)}`);
  }

  /** A download may also store STOP and the end mark. */
  onStored(frame) {
    this.eepromWrites++;
    if (!this.isInstruction(frame) && ![0, Op.STOP].includes(frame.opcode))
      this.world.broken(7, `${formatCommand(frame)} was stored in place of being carried out`);
  }

  onGlobalWrite(frame) {
    const read = { ...frame, opcode: Op.GGP };
    const differed = (call) => this.answersSince(read, call.atMs).some((it) => it !== frame.value);
    if (this.globalWrites.some((call) => sameCommand(call.write, frame) && differed(call)))
      this.eepromWrites++;
    if (this.eeprom.writes > this.eepromWrites)
      this.world.broken(7, `${formatCommand(frame)} was needless`);
  }
}

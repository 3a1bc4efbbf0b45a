import { hasCode, TmclError } from '../../../src/lib/errors';
import { Bus } from '../../../src/lib/bus';
import { Lifetime } from '../../../src/lib/async/lifetime';
import { formatCommand } from '../../../src/lib/protocol/mnemonic';
import { effectOf } from '../../../src/lib/protocol/traits';
import { ACTIONS } from './actions';
import { FaultyLine } from './faulty-line';
import { QuickClock } from './quick-clock';
import { MARK, Witness } from './witness';

const AXIS = {
  speedUnit: 'internal',
  velocity: 1500,
  acceleration: 2000,
  maxVelocity: 2047,
  settings: [MARK],
};
/** Once the faults are over, every call has to end within this time. */
const LONGEST_CALL_MS = 30_000;
/** Enough for the link to reopen, a silent module to be probed, and a motor to come to rest. */
const RECOVERY_MS = 6000;
const CAUSED_BY_THE_LINE = [
  'TMCL_TIMEOUT',
  'TMCL_NOT_CONNECTED',
  'TMCL_OUTCOME_UNKNOWN',
  'TMCL_REJECTED',
  'TMCL_CANCELLED',
];
const BEFORE_THE_HOST_MS = 10_000;

/** A real host, its modules, and the witnesses that check the promises while a scenario plays. */
export class World {
  clock = new QuickClock();
  violations = [];
  open = new Set();
  isPlaying = true;
  calls = 0;
  frames = 0;
  /** How many calls ended in each way. */
  endings = {};

  /** @param log Takes a line for each step, frame and ending. */
  constructor({ framing, baudRate, retries, firmware, ownReplyIds, noisy, closesEarly }, log) {
    const { clock } = this;
    Object.assign(this, { noisy, closesEarly });
    this.log = log && ((text) => log(`${clock.nowMs().toFixed(1)} ${text}`));
    this.line = new FaultyLine(clock, { framing, baudRate });
    this.bus = new Bus({ link: this.line.link, clock, retries });
    this.rigs = [
      ...this.addModule(1, [0], { firmware, replyId: 2 }),
      ...this.addModule(3, [0, 1], { model: 'TMCM-3110', replyId: ownReplyIds ? 4 : 2 }),
    ];
    this.line.sent.on(({ address, command, fault }) => {
      this.frames++;
      this.log?.(`  to ${address}: ${formatCommand(command)} ${fault ? `[${fault}]` : ''}`);
    });
    if (!log) return;
    this.bus.arbiter.traffic.on(({ reply }) => {
      if (reply)
        this.log(`    from ${reply.address}: ${reply.status} ${reply.opcode} ${reply.value}`);
    });
  }

  async play(steps) {
    await this.clock.advance(BEFORE_THE_HOST_MS);
    for (const [index, step] of steps.entries()) {
      this.log?.(JSON.stringify(step));
      ACTIONS[step.do](this, this.rigs[step.axis], step, index + 1);
      if (step.pauseMs > 0) await this.clock.advance(step.pauseMs);
      if (this.violations.length > 0) return;
    }
    this.isPlaying = false;
    this.line.armed.length = 0;
    if (!this.closesEarly) await this.settle();
    if (!this.closesEarly && this.violations.length === 0) await this.recover();
    if (this.violations.length === 0) await this.close();
  }

  broken(promise, what) {
    this.log?.(`BROKEN: ${what}`);
    this.violations.push(`Promise ${promise} is broken: ${what}.`);
  }

  /** Makes a call, and has the `check` that it is given look at its result. */
  call(rig, traits, start) {
    const { motor, witness } = rig;
    const number = ++this.calls;
    const call = { ...traits, number, motor, atMs: this.clock.nowMs(), losses: this.line.losses };
    if (call.explains) witness.calls.push(call);
    this.open.add(call);
    this.log?.(`call ${number}`);
    const end = (how, detail) => {
      this.log?.(`call ${number} ends: ${how} ${detail}`);
      this.endings[how] = (this.endings[how] ?? 0) + 1;
      this.open.delete(call);
      call.hasEnded = true;
      call.ending = how;
    };
    start().then(
      (result) => {
        end(result.outcome ?? 'answered', result.value ?? result.reason ?? result);
        call.check?.(result);
      },
      (error) => {
        end(error.code, error.message);
        this.checkFailure(rig, call, error);
      },
    );
    return call;
  }

  addModule(address, motors, options) {
    const module = this.line.add(address, options);
    const witness = new Witness(this.line, address, module, this.broken.bind(this));
    this.line.sent.on(({ fault }) => fault === 'duplicateReply' && witness.noteDuplicate());
    // The host's own readings count as much as those that it hands on.
    const station = this.bus.arbiter.station({ address, replyId: options.replyId });
    station.executed.on(({ command, reply, sentAtMs }) => {
      if (!reply || effectOf(command) !== 'read') return;
      if (!witness.answersSince(command, sentAtMs).includes(reply.value))
        this.broken(5, `${formatCommand(command)} was misread as ${reply.value}`);
    });
    return motors.map((motor) => {
      const axis = this.bus.axis({ ...AXIS, address, motor, replyId: options.replyId });
      return { axis, motor, motors, witness, owner: new Lifetime(), targets: [], watchers: [] };
    });
  }

  checkFailure({ witness }, call, error) {
    if (!(error instanceof TmclError)) return this.broken(1, `a call ended with ${error.stack}`);
    if (call.isBad && !hasCode(error, 'TMCL_INVALID_INPUT', 'TMCL_OUT_OF_RANGE'))
      return this.broken(6, `bad input gave "${error.message}"`);
    const isRestart = hasCode(error, 'TMCL_MODULE_RESTARTED') && witness.cuts.length > 0;
    if (!call.isBad && !isRestart && !hasCode(error, ...CAUSED_BY_THE_LINE))
      return this.broken(5, `a call failed with "${error.message}", which is not so`);
    if (this.isUntroubled(witness) && !call.isBad && !hasCode(error, 'TMCL_CANCELLED'))
      this.broken(8, `a call to a healthy module failed with "${error.message}"`);
  }

  isUntroubled(witness) {
    return this.line.faultsFired === 0 && witness.cuts.length === 0;
  }

  async settle() {
    if (!(await this.clock.advanceUntil(() => this.open.size === 0, LONGEST_CALL_MS)))
      this.broken(1, `call ${[...this.open][0].number} never ended`);
  }

  /** Unasked, all must come to rest but a rotation that is still wanted. Then all must work again. */
  async recover() {
    const isWanted = ({ witness, motor }) => {
      const last = witness.calls.findLast((call) => call.motor === motor && call.ranAtMs);
      return last?.isRotation && !last.stopped && ['started', 'done'].includes(last.ending);
    };
    const runaway = (rig) => rig.witness.module.state(rig.motor).moving && !isWanted(rig);
    const isBack = ({ axis, witness }) =>
      witness.module.isPowered &&
      witness.owedStops.size === 0 &&
      (axis.state !== 'offline' || !axis.module.identity);
    const isCalm = () =>
      this.line.listener && this.rigs.every((rig) => isBack(rig) && !runaway(rig));
    for (const rig of this.rigs) for (const unsubscribe of rig.watchers) unsubscribe();
    for (let waitedMs = 0; waitedMs < RECOVERY_MS && !isCalm(); waitedMs += 100)
      await this.clock.advance(100);
    if (this.rigs.some(runaway)) return this.broken(3, 'a motor was left running');
    if (this.rigs.some(({ witness }) => witness.owedStops.size > 0))
      return this.broken(3, 'a stop was never delivered');

    let unproven = this.rigs;
    // A late frame or a restart that comes to light only now may still fail a try.
    for (let round = 0; round < 3 && unproven.length > 0; round++) {
      if (round > 0) await this.clock.advance(RECOVERY_MS / 2);
      const calls = unproven.map((rig) => {
        ACTIONS.moveBy(this, rig, { thousands: 0, wait: true }, 900 + round);
        return rig.relative;
      });
      await this.settle();
      unproven = unproven.filter((_, index) => calls[index].ending !== 'done');
    }
    if (unproven.length > 0) this.broken(8, 'an axis did not recover');
  }

  async close() {
    await this.clock.run(this.bus.close());
    await this.clock.advance(1000);
    if (this.open.size > 0) this.broken(1, 'a call outlived the host');
    for (const { witness, motor } of this.rigs) {
      if (this.isUntroubled(witness) && witness.module.state(motor).moving)
        this.broken(3, 'a motor was left running on close');
    }
    for (const { witness } of this.rigs) {
      witness.module.close();
      if (witness.module.state().eepromWrites > witness.eepromWrites)
        this.broken(7, 'the EEPROM was written unasked');
    }
    if (this.clock.timers.length > 0) this.broken(8, 'a timer outlived the host');
  }
}

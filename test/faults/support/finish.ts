import { RECOVERY_MS } from './machine/line-time';
import { enable } from './steps/controls';
import { unwatch } from './steps/flows';
import { MOTION_STEPS, reference } from './steps/motions';
import { moveBy } from './steps/moves';

/** Once the faults are over, every call has to end within this time of its motor's last progress. */
const LONGEST_CALL_MS = 30_000;
/** The slowest ramps and the longest queues that a scenario can make need less. */
const LONGEST_PROGRESS_MS = 600_000;

/** What has to hold when the steps are over and every fault is mended. */
export async function finish(world) {
  const stages = world.scenario.closesEarly ? [close] : [settle, calmDown, proveAxes, close];
  for (const stage of stages) {
    if (world.isBroken) return;
    world.trace?.note(`--- ${stage.name}`);
    await stage(world);
  }
}

async function settle(world) {
  const { clock, open, rigs } = world;
  const isOnItsWay = ({ shaft }) => shaft.isMoving && shaft.target !== undefined;
  const startMs = clock.nowMs();
  let progressMs = startMs;
  while (!world.isBroken && !(await world.pause(1000, () => open.size === 0))) {
    const nowMs = clock.nowMs();
    if (rigs.some(isOnItsWay) && nowMs - startMs < LONGEST_PROGRESS_MS) progressMs = nowMs;
    const [call] = open;
    if (call && nowMs - progressMs > LONGEST_CALL_MS)
      world.broken(1, `call ${call.number}, a ${call.kind}, never ended`);
  }
}

/** Unasked, all must come to rest but what is still wanted. */
async function calmDown(world) {
  const { rigs, boards, line } = world;
  const isRunaway = ({ checks }) => checks.custody.isRunaway;
  const owesStop = ({ witness }) => witness.owedStops.size > 0;
  const isBack = ({ axis, board, history, isUsed }) =>
    board.module.isPowered && !history.isOn('program') && (axis.state !== 'offline' || !isUsed);
  const isCalm = () =>
    line.port === 'plugged' &&
    rigs.every(isBack) &&
    !rigs.some(isRunaway) &&
    !boards.some(owesStop);
  rigs.forEach(unwatch);
  for (let waitedMs = 0; waitedMs < RECOVERY_MS && !isCalm(); waitedMs += 100)
    await world.pause(100);
  const runaway = rigs.find(isRunaway);
  if (runaway)
    runaway.broken(3, `the motor was left running on ${runaway.checks.custody.describeOrder()}`);
  else if (boards.some(owesStop)) world.broken(3, 'a stop was never delivered');
}

/** Every axis must work again. A late frame, or a fault that comes to light only now, may fail a try. */
async function proveAxes(world) {
  let unproven = world.rigs;
  for (let round = 0; round < 3 && unproven.length > 0 && !world.isBroken; round++) {
    if (round > 0) await world.pause(RECOVERY_MS / 2);
    for (const rig of unproven) {
      const needsZero = rig.gauge.hasLimits || rig.options.requireReference;
      if (round > 0) MOTION_STEPS.stop.play(rig, {});
      if (rig.history.isOn('coilsOff')) enable(rig);
      if (needsZero) reference(rig, { method: 'set', n: 0 });
    }
    await settle(world);
    for (const rig of unproven) moveBy(rig, { n: 900 + round });
    await settle(world);
    const isProven = (rig) => rig.relative.ending === 'done' || (round === 2 && failsForGood(rig));
    unproven = unproven.filter((rig) => !isProven(rig));
  }
  if (world.isBroken) return;
  unproven[0]?.broken(8, 'the axis did not recover');
  const clogged = world.rigs.find(({ axis }) => axis.motor.queue.size > 0);
  clogged?.broken(8, 'a motion has stayed in the queue after its end');
}

/** The cause has been checked, and does not pass: a scale that ramp or encoder do not fit, or a quirk. */
function failsForGood({ relative: { ending }, options }) {
  if (ending === 'TMCL_DEVIATION') return options.encoder === 'external';
  return ['TMCL_OUT_OF_RANGE', 'TMCL_INVALID_CONFIG', 'TMCL_VERIFY'].includes(ending);
}

async function close(world) {
  const { clock, rigs, boards } = world;
  for (const { checks } of rigs) checks.controls.reset();
  await world.deployment.close();
  await clock.advance(1000);
  world.catchUp();
  if (world.open.size > 0) world.broken(1, 'a call outlived the host');
  for (const rig of rigs) {
    if (!world.isTroubled(rig.board) && rig.checks.custody.isRunaway)
      rig.broken(3, 'the motor was left running on close');
  }
  for (const { module, witness } of boards) {
    module.close();
    if (witness.eeprom.writes > witness.eepromWrites)
      world.broken(7, 'the EEPROM was written unasked');
  }
  if (clock.timers.length > 0) world.broken(8, 'a timer outlived the host');
}

import assert from 'node:assert/strict';
import { Bus } from '../../../src/lib/bus';
import { command } from '../../../src/lib/protocol/command';
import { Op } from '../../../src/lib/protocol/instructions';
import { formatCommand } from '../../../src/lib/protocol/mnemonic';
import { FaultyLine } from './faulty-line';
import { QuickClock } from './quick-clock';

/** Raw units: 1000 is 30,518 microsteps a second, reached in 66 ms. */
export const BRISK = { speedUnit: 'internal', velocity: 1000, acceleration: 1000 };
/** Eighteen bytes of ten bits each. */
export const exchangeMs = (baudRate = 115_200) => 180_000 / baudRate;

const UPTIME_MS = 10_000;

/** A host on a line that can go wrong, with a module at each address. Nothing is sent yet. */
export function bareRig({ addresses = [1], module: moduleOptions, bus: busOptions, ...line } = {}) {
  const clock = new QuickClock();
  const rig = { clock, line: new FaultyLine(clock, line), run: clock.run.bind(clock) };
  rig.modules = addresses.map((address) => rig.line.add(address, moduleOptions));
  rig.module = rig.modules[0];
  clock.now = UPTIME_MS;
  rig.bus = new Bus({ link: rig.line.link, clock, ...busOptions });
  /** Each request as a mnemonic, and with its address and time. */
  rig.sent = [];
  rig.frames = [];
  rig.line.sent.on(({ address, command: frame }) => {
    rig.sent.push(formatCommand(frame));
    rig.frames.push({ address, text: rig.sent.at(-1), atMs: clock.nowMs() });
  });
  rig.forget = () => (rig.sent.length = rig.frames.length = 0);
  rig.matching = (pattern) => rig.sent.filter((text) => pattern.test(text));
  /** Reaches the module past the host, as a program or a second host would. */
  rig.intrude = (...fields) => rig.module.execute(command(...fields)).value;
  rig.parameter = (number) => rig.intrude(Op.GAP, number);
  rig.fails = (promise, code, message = /./) => assert.rejects(rig.run(promise), { code, message });
  return rig;
}

/** The same with an axis for each module, set up and at rest, and nothing on record. */
export async function readyRig(axisOptions = {}, options = {}) {
  const rig = bareRig(options);
  const { addresses = [1] } = options;
  rig.axes = addresses.map((address) => rig.bus.axis({ ...BRISK, ...axisOptions, address }));
  rig.axis = rig.axes[0];
  await rig.run(Promise.all(rig.axes.map((axis) => axis.ready())));
  await rig.clock.advance(200);
  rig.forget();
  return rig;
}

/** For a call that is left running: resolves with its outcome, its reason or its error's code. */
export function ending(promise) {
  return promise.then(
    (result) => result.reason ?? result.outcome ?? 'answered',
    (error) => error.code,
  );
}

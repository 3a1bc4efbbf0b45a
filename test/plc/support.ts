import { Lifetime } from '../../src/lib/async/lifetime';
import { afterDeploy } from '../../src/lib/plc/handshake';
import { PlcAxis } from '../../src/lib/plc/plc-axis';
import { carriage } from '../shaft/support';

export const CYCLE_MS = 20;
const SLIDE = { maxVelocity: 40, velocity: 20, acceleration: 400 };
const FLAGS = ['busy', 'done', 'aborted', 'error'];

/** Which of the four bits that exclude one another are set. */
export const flagOf = (status) => FLAGS.filter((flag) => status[flag]).join() || 'idle';

/** A carriage, and a PLC that has enabled it. Its images are objects, and its heartbeat counts. */
export async function cell(axisOptions = {}, plcOptions = {}, moduleOptions = {}) {
  const machine = await carriage({ ...SLIDE, ...axisOptions }, moduleOptions);
  const deploy = (handshake?) => {
    const owner = new Lifetime();
    const usual = { holder: 'the PLC', scale: 1000, wordOrder: 'highFirst', watchdogMs: 500 };
    return {
      owner,
      link: new PlcAxis(machine.axis, { ...usual, owner, handshake, ...plcOptions }),
    };
  };
  const plc = {
    ...deploy(),
    image: { enable: true, heartbeat: 0 },
    redeploy() {
      plc.owner.end();
      Object.assign(plc, deploy(afterDeploy(plc.link.handshake)));
    },
    send(changes = {}) {
      plc.image = { ...plc.image, heartbeat: plc.image.heartbeat + 1, ...changes };
      return plc.link.exchange(plc.image);
    },
    async cycle(ms, changes = {}) {
      let status = plc.send(changes);
      for (let passed = 0; passed < ms; passed += CYCLE_MS) {
        await machine.wait(CYCLE_MS);
        status = plc.send();
      }
      return status;
    },
    /** Raises `execute`, and gives the first answer that is not busy. */
    async execute(command) {
      plc.send({ execute: false });
      let status = plc.send({ ...command, execute: true });
      for (let cycles = 0; status.busy && cycles < 1000; cycles++) {
        await machine.wait(CYCLE_MS);
        status = plc.send();
      }
      return status;
    },
    reset() {
      plc.send({ reset: false });
      return plc.send({ reset: true });
    },
  };
  await plc.cycle(60);
  return { machine, plc };
}

import assert from 'node:assert/strict';
import { SimulatedLine } from '../../src/lib/simulator/line/line';
import { testClock } from '../support/clock';

/** Opcodes as the manuals give them, so that no test leans on the table under test. */
// prettier-ignore
export const [
  ROR, ROL, MST, MVP, SAP, GAP, STAP, RSAP, SGP, GGP, STGP, RSGP, RFS, SIO, GIO, , , ,
  CALC, COMP, JC, JA, CSUB, RSUB, EI, DI, WAIT, STOP, , SCO, GCO, CCO, CALCX, AAP, AGP, CLE, VECT,
  RETI, ACO, CALCVV, CALCVA, CALCAV, CALCVX, CALCXV, CALCV, MVPA, , RST, DJNZ, ROLA, RORA, , , ,
  SIV, GIV, AIV,
] = Array.from({ length: 57 }, (_, index) => index + 1);

export const TURN = 51200;

export function frame(address, opcode, type = 0, motor = 0, value = 0) {
  const body = [address, opcode, type, motor, ...[24, 16, 8, 0].map((shift) => value >> shift)];
  return Buffer.from([...body, body.reduce((sum, byte) => sum + (byte & 0xff), 0)]);
}

export function assertNear(actual, expected, tolerance) {
  assert.ok(Math.abs(actual - expected) <= tolerance, `${actual} is not ${expected}±${tolerance}`);
}

/** A module at address 1, and a host that talks to it in serial frames. */
export async function rig({ baudRate, ...options } = {}) {
  const clock = testClock();
  const line = new SimulatedLine({ clock, baudRate });
  const module = line.add(1, options);
  const channel = line.channel();
  const heard = [];
  await channel.open({ onData: (data) => heard.push(data), onLost: assert.ifError });

  /** Lets time pass, and gives all that was heard since the last call. */
  const listen = async (ms = 0) => {
    await clock.advance(ms);
    return Buffer.concat(heard.splice(0));
  };
  const exchange = (data) => {
    channel.write(Buffer.from(data));
    return listen();
  };
  const ask = async (...command) => {
    const reply = await exchange(frame(1, ...command));
    assert.equal(reply.length, 9);
    return { status: reply[2], value: reply.readInt32BE(4) };
  };
  const status = async (...command) => (await ask(...command)).status;
  const send = async (...command) => {
    const reply = await ask(...command);
    assert.equal(reply.status, 100);
    return reply.value;
  };
  const download = async (program) => {
    await send(132);
    for (const instruction of [...program, [0]]) assert.equal(await status(...instruction), 101);
    await send(133);
  };
  return {
    ...{ clock, line, module, channel, listen, exchange, status, send, download },
    wait: clock.advance,
    get: (parameter) => send(GAP, parameter),
    async set(values) {
      for (const [parameter, value] of Object.entries(values))
        await send(SAP, +parameter, 0, value);
    },
    variable: (number) => send(GGP, number, 2),
    async run(program, ms = 20) {
      await download(program);
      await send(131);
      await send(129);
      await clock.advance(ms);
    },
  };
}

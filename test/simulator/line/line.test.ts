import assert from 'node:assert/strict';
import { SimulatedLine } from '../../../src/lib/simulator/line/line';
import { bytes, hex } from '../../support/hex';
import { frame, GAP, GGP, JA, rig, ROR, SAP, SGP } from '../rig';

const ASK_ADDRESS = bytes('01 0A 42 00 00 00 00 00 4D');
const ADDRESS_IS_1 = '02 01 64 0A 00 00 00 01 72';

describe('simulated serial line', () => {
  it('answers at the right address only, and never within the write', async () => {
    const { line, exchange, clock } = await rig();
    assert.equal(line.add(3), line.find(3));
    assert.equal(hex(await exchange(frame(3, GGP, 66))), '02 03 64 0A 00 00 00 03 76');
    assert.equal(hex(await exchange(frame(4, GGP, 66))), '');
    const heard = [];
    const second = line.channel();
    await second.open({ onData: (data) => heard.push(hex(data)) });
    second.write(ASK_ADDRESS);
    assert.deepEqual(heard, []);
    await clock.advance(0);
    assert.deepEqual(heard, [ADDRESS_IS_1]);
    assert.equal(hex(await exchange([])), '');
  });

  it('does not execute a frame with a bad checksum', async () => {
    const { exchange, get } = await rig();
    const reply = await exchange(bytes('01 05 06 00 00 00 00 2F 3C'));
    assert.deepEqual([hex(reply), await get(6)], ['02 01 01 00 00 00 00 00 04', 128]);
  });

  it('joins a split frame, but drops a part after a pause', async () => {
    const { exchange, wait } = await rig();
    await exchange(ASK_ADDRESS.subarray(0, 4));
    assert.equal(hex(await exchange(ASK_ADDRESS.subarray(4))), ADDRESS_IS_1);
    await exchange(ASK_ADDRESS.subarray(0, 4));
    await wait(6);
    assert.equal(hex(await exchange(ASK_ADDRESS)), ADDRESS_IS_1);
  });

  it('on USB ignores the address, and lets stale bytes spoil the next frame', async () => {
    const { exchange, wait } = await rig({ usb: true });
    assert.equal(hex(await exchange(frame(9, GGP, 66))), ADDRESS_IS_1);
    await exchange([7, 7]);
    await wait(1000);
    assert.equal((await exchange(Buffer.alloc(9)))[2], 1);
    assert.equal((await exchange(Buffer.alloc(9)))[2], 2);
  });

  it('takes the wire time of request and reply', async () => {
    const { channel, listen } = await rig({ baudRate: 9600 });
    channel.write(ASK_ADDRESS);
    assert.equal(hex(await listen(18)), '');
    assert.equal(hex(await listen(1)), ADDRESS_IS_1);
  });

  it('leaves no timer when it is closed', async () => {
    const { run, channel, line, clock } = await rig();
    await run([[JA, 0, 0, 0]]);
    channel.write(ASK_ADDRESS);
    assert.equal(clock.pendingTimers(), 2);
    line.close();
    assert.equal(clock.pendingTimers(), 0);
  });

  it('names the choices when it is asked for something else', async () => {
    const { clock, line } = await rig();
    assert.throws(() => new SimulatedLine({ clock, stage: 'rotary' }), /free, linear/);
    assert.throws(() => line.add(5, { model: 'TMCM-1270' }), /TMCM-1140, TMCM-3110/);
    assert.throws(() => line.add(2048), { code: 'TMCL_INVALID_CONFIG' });
  });
});

describe('simulated CAN bus', () => {
  async function canRig() {
    const bench = await rig();
    const channel = bench.line.canChannel();
    const heard = [];
    await channel.open({ onData: ({ id, data }) => heard.push(`${id}: ${hex(data)}`) });
    const ask = async (id, data) => {
      channel.write({ id, data: bytes(data) });
      await bench.wait(0);
      return heard.splice(0).join();
    };
    return { ...bench, ask };
  }

  it('answers with as many bytes as it was asked with', async () => {
    const { ask } = await canRig();
    assert.equal(await ask(1, '06 04 00 00 00 00 00'), '2: 01 64 06 00 00 03 E8');
    assert.equal(await ask(1, '06 04 00 00 00 00 00 FF'), '2: 01 64 06 00 00 03 E8 00');
    assert.equal(await ask(1, '88 00 00 00 00 00 00'), '2: 31 31 34 30 56 31 34');
    assert.equal(await ask(1, '88 00 00 00 00 00 00 00'), '2: 31 31 34 30 56 31 34 36');
    assert.equal(await ask(1, '06 04 00'), '');
  });

  it('replies under the module’s own reply id, with the low byte of its id', async () => {
    const { ask, line } = await canRig();
    line.add(0x105, { replyId: 9 });
    assert.equal(await ask(0x105, '03 00 00 00 00 00 00'), '9: 05 64 03 00 00 00 00');
  });

  it('is off on a module that is plugged in by USB', async () => {
    const { ask, line } = await canRig();
    line.add(7, { usb: true });
    assert.equal(await ask(7, '03 00 00 00 00 00 00'), '');
  });

  it('has a heartbeat that serial traffic does not feed', async () => {
    const { ask, send, wait } = await canRig();
    await send(SGP, 82, 0, 300);
    await ask(1, '01 00 00 00 00 01 F4');
    await wait(200);
    assert.equal(await send(GAP, 3), 500);
    await wait(200);
    assert.equal(await send(GAP, 3), 0);
  });
});

describe('simulated ASCII interface', () => {
  async function asciiRig(mode) {
    const bench = await rig();
    await bench.download([[SAP, 4, 0, 77]]);
    await bench.send(SGP, 67, 0, mode);
    await bench.send(139);
    return { ...bench, type: async (text) => String(await bench.exchange(text)) };
  }

  it('echoes each character, with backspace', async () => {
    const { type } = await asciiRig(0);
    assert.equal(await type('AGAP 5'), 'AGAP 5');
    assert.equal(await type('\b4, 0\r'), '\b4, 0\rBA 100 1000\r');
  });

  it('echoes the whole line', async () => {
    const { type } = await asciiRig(16);
    assert.equal(await type('A GAP 4,'), '');
    assert.equal(await type('0\r'), 'A GAP 4,0\rBA 100 1000\r');
  });

  it('moves, runs the program and returns to binary without echo', async () => {
    const { type, wait, get } = await asciiRig(32);
    assert.equal(await type('AMVP ABS, 0, -5000\r'), 'BA 100 -5000\r');
    assert.equal(await type('ARUN\r'), 'BA 100 0\r');
    await wait(5000);
    assert.equal(await type('ABIN\r'), 'BA 100 0\r');
    assert.deepEqual([await get(1), await get(4)], [-5000, 77]);
  });

  it('refuses a bad line, and ignores what is for others', async () => {
    const { type, get } = await asciiRig(32);
    const lines = { 'AJA 0': 2, 'AMVP FAR, 0, 1': 3, 'AMVP ABS, 0, ABS': 4, 'AROR 0': 4 };
    for (const [line, status] of Object.entries(lines)) {
      assert.equal(await type(`${line}\r`), `BA ${status} 0\r`);
    }
    assert.equal(await type('CROR 0, 5\r'), '');
    assert.equal(await type(frame(1, ROR, 0, 0, 5)), '');
    await type('ABIN\r');
    assert.equal(await get(2), 0);
  });

  it('is where a module starts when it is set to', async () => {
    const { exchange } = await rig({ ascii: true, echo: 'none' });
    assert.equal(String(await exchange('AGGP 67, 0\r')), 'BA 100 33\r');
  });
});

import assert from 'node:assert/strict';
import { command } from '../../../src/lib/protocol/command';
import { CanLink } from '../../../src/lib/transport/can/can-link';
import { bytes, hex } from '../../support/hex';
import { MODULE_1, recorder, scriptedChannel } from '../support/scripted-channel';

const GAP_1 = command(6, 1);

describe('CanLink', () => {
  let channel, link, replies;
  const receive = (id, data) => channel.receive({ id, data: bytes(data) });

  beforeEach(async () => {
    const heard = recorder();
    channel = scriptedChannel();
    link = new CanLink(channel);
    replies = heard.replies;
    await link.open(heard);
  });

  it('sends seven bytes, and eight for the version text', () => {
    link.send({ address: 0x301, replyId: 2 }, command(4, 1, 0, -1000));
    link.send(MODULE_1, command(136, 0));
    assert.deepEqual(
      channel.written.map(({ id, data }) => [id, hex(data)]),
      [
        [0x301, '04 01 00 FF FF FC 18'],
        [1, '88 00 00 00 00 00 00 00'],
      ],
    );
  });

  it('takes replies of seven and of eight bytes, and says which module each is from', () => {
    link.send(MODULE_1, GAP_1);
    receive(2, '01 64 06 00 00 03 E8');
    receive(2, '03 64 06 FF FF FF FF 00');
    assert.deepEqual(replies, [
      { host: 2, address: 1, status: 100, opcode: 6, value: 1000 },
      { host: 2, address: 3, status: 100, opcode: 6, value: -1 },
    ]);
  });

  it('ignores foreign frames, other lengths and unknown statuses', () => {
    link.send(MODULE_1, GAP_1);
    receive(0x181, '07 64 06 00 00 03 E8');
    receive(2, '01 64 06 00 00 03');
    receive(2, '01 64 06 00 00 03 E8 00 00 00 00 00');
    receive(2, '01 63 06 00 00 03 E8');
    assert.deepEqual(replies, []);
  });

  it('passes on an answer under an unexpected reply id as just that', () => {
    link.send(MODULE_1, GAP_1);
    receive(13, '01 64 06 00 00 03 E8');
    assert.deepEqual(replies, [{ host: 13, address: 1, status: 100, opcode: 6, value: 1000 }]);
  });

  it('expects a special reply only under the reply id that was asked for one', () => {
    link.send({ address: 1, replyId: 11 }, command(134));
    link.send({ address: 3, replyId: 13 }, command(136, 0));
    link.send({ address: 4, replyId: 14 }, GAP_1);
    receive(14, '04 64 06 00 00 03 E8');
    receive(11, '04 01 00 FF FF FC 18');
    receive(13, '31 31 34 30 56 31 31 39');
    assert.deepEqual(
      replies.map(({ host, stored, text, value }) => [host, stored ?? text ?? value]),
      [
        [14, 1000],
        [11, { opcode: 4, type: 1, motor: 0, value: -1000 }],
        [13, '1140V119'],
      ],
    );
  });

  it('refuses ids of more than 11 bits', () => {
    assert.equal(link.refusal({ address: 0x7ff, replyId: 0x7fe }, GAP_1), undefined);
    assert.match(link.refusal({ address: 0x800, replyId: 2 }, GAP_1).message, /2048.*2047/);
    assert.equal(link.refusal({ address: 1, replyId: 0x800 }, GAP_1).code, 'TMCL_INVALID_CONFIG');
  });
});

/**
 * What sits between a host's byte stream and a `SimulatedLine`. An adapter is called with the line
 * and a function that sends to the host, and gives `hear` for the host's bytes and `close`.
 */

/** USB, an RS485 adapter or a converter. `echo` hands the host its own bytes back first. */
export const serialAdapter =
  ({ echo = false } = {}) =>
  (line, send) => {
    const channel = line.channel();
    channel.open({ onData: send, onLost() {} });
    return {
      hear(bytes) {
        if (echo) send(bytes);
        channel.write(bytes);
      },
      close: () => channel.close(),
    };
  };

/** A Lawicel stick acknowledges each line, and here adds time stamps. A CANable does neither. */
export const slcanStick = (kind: 'Lawicel' | 'CANable') => (line, send) => {
  const lawicel = kind === 'Lawicel';
  const channel = line.canChannel();
  let [unfinished, bitRate, isOpen] = ['', '', false];

  channel.open({
    onData({ id, data }) {
      if (!isOpen) return;
      const digits = `${id.toString(16).padStart(3, '0')}${data.length}${data.toString('hex')}`;
      send(Buffer.from(`t${digits.toUpperCase()}${lawicel ? '4D2A' : ''}\r`));
    },
    onLost() {},
  });

  function obey(text) {
    const [, id, length, data] = /^t([0-7][0-9A-F]{2})([0-8])([0-9A-F]*)$/.exec(text) ?? [];
    if (id && isOpen && data.length === 2 * Number(length)) {
      // The modules run at 1 Mbit/s, and understand nothing else.
      if (bitRate === 'S8') channel.write({ id: parseInt(id, 16), data: Buffer.from(data, 'hex') });
      return 'z\r';
    }
    if (/^S[0-8]$/.test(text) && !isOpen) bitRate = text;
    else if (text === 'O' && !isOpen && bitRate) isOpen = true;
    else if (text === 'C' && isOpen) isOpen = false;
    else if (text !== '') return '\x07';
    return '\r';
  }

  return {
    hear(bytes) {
      const lines = (unfinished + bytes.toString('latin1')).split('\r');
      unfinished = lines.pop();
      for (const text of lines) {
        const answer = text === 'V' ? 'V1013\r' : obey(text);
        if (lawicel || text === 'V') send(Buffer.from(answer));
      }
    },
    close: () => channel.close(),
  };
};

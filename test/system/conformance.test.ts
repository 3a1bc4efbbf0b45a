import { systemClock } from '../../src/lib/async/clock';
import { createLink } from '../../src/lib/transport/create-link';
import { serialAdapter, slcanStick } from '../conformance/support/adapters';
import { describeConformance } from '../conformance/support/suite';
import { Pty } from './support/pty';

const onPty = (options, adapter) => async (line) => {
  const pty = await Pty.start({ line, adapter });
  return {
    link: createLink({ ...options, path: pty.path }, systemClock),
    unplug: () => pty.unplug(),
    plug: () => pty.plug(),
    close: () => pty.close(),
  };
};

const serial = { transport: 'serial', baudRate: 115_200 };
const slcan = { transport: 'slcan' };

describeConformance('serial', onPty(serial));
describeConformance('serial, portable', onPty({ ...serial, serialIo: 'portable' }));
describeConformance('an echoing RS485 adapter', onPty(serial, serialAdapter({ echo: true })));
for (const echo of ['character', 'line', 'none']) {
  // One module has to be switched to ASCII mode, and the other starts in it.
  describeConformance(`ASCII, echo "${echo}"`, onPty({ ...serial, protocol: 'ascii' }), {
    both: { echo },
    second: { ascii: true },
  });
}
describeConformance('a Lawicel stick, one reply id', onPty(slcan, slcanStick('Lawicel')));
describeConformance(
  'a CANable, two reply ids, portable',
  onPty({ ...slcan, serialIo: 'portable' }, slcanStick('CANable')),
  { second: { replyId: 0x103 } },
);

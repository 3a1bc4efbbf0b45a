import { readFile } from 'node:fs/promises';
import type { Clock, Timer } from '../../async/clock';
import type { Lifetime } from '../../async/lifetime';
import { TmclError } from '../../errors';

const ARPHRD_CAN = 280;
const IFF_UP = 1;
const WATCH_MS = 500;

export function interfaceFailure(name: string, what: string): TmclError {
  return new TmclError('TMCL_NOT_CONNECTED', `The interface ${name} ${what}.`);
}

export function wentDown(name: string): TmclError {
  return interfaceFailure(name, `went down or was removed. ${howToBringUp(name)}`);
}

/** The `socketcan` package fails alike for every cause, and opens an interface that is down. */
export async function checkInterface(name: string): Promise<void> {
  const [type, up] = await Promise.all([read(name, 'type'), isUp(name)]);
  if (type === undefined) {
    const advice = `Plug in the adapter and look for its name in "ip link". ${howToBringUp(name)}`;
    throw interfaceFailure(name, `does not exist. ${advice}`);
  }
  if (type !== ARPHRD_CAN) {
    throw interfaceFailure(name, 'is not CAN. Look for the name in "ip link"');
  }
  if (!up) throw interfaceFailure(name, `is down. ${howToBringUp(name)}`);
}

/**
 * Version 4.3 of the package keeps quiet when an interface goes down, so this looks at it now and
 * then. It gives a function that makes it look at once.
 */
export function watchInterface(
  name: string,
  clock: Clock,
  life: Lifetime,
  onDown: () => void,
): () => void {
  /** None while a look is under way. */
  let timer: Timer | undefined;
  const look = (): void => {
    if (!timer) return;
    timer.cancel();
    timer = undefined;
    void isUp(name).then((up) => (up ? lookLater() : onDown()));
  };
  const lookLater = (): void => {
    if (!life.reason) timer = clock.after(WATCH_MS, look);
  };
  life.onEnd(() => timer?.cancel());
  lookLater();
  return look;
}

async function isUp(name: string): Promise<boolean> {
  return (((await read(name, 'flags')) ?? 0) & IFF_UP) !== 0;
}

function read(name: string, file: string): Promise<number | undefined> {
  return readFile(`/sys/class/net/${name}/${file}`, 'utf8').then(Number, () => undefined);
}

function howToBringUp(name: string): string {
  return `Bring it up with "sudo ip link set ${name} up type can bitrate 1000000"`;
}

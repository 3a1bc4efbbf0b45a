import type { Node, NodeStatus } from 'node-red';
import type { Clock, Timer } from '../../lib/async/clock';
import { TmclError } from '../../lib/errors';
import type { PortValue } from '../../lib/io/ports';
import { tidy } from '../../lib/numbers';

/**
 * Words are catalogue keys, which each editor translates into its own language. Everything else is
 * figures and units, which need no translation.
 */
export type Look = Readonly<Required<NodeStatus>>;

/** Every status goes to all open editors and Status nodes. */
const SHORTEST_GAP_MS = 200;
const LONGEST_TEXT = 19;
const SHOWN_DIGITS = 6;

export function word(key: string, fill: Look['fill'], shape: Look['shape'] = 'dot'): Look {
  return { fill, shape, text: `tmcl.status.${key}` };
}

export function stateLook(state: string): Look {
  const key = `state.${state}`;
  if (state === 'paused') return word(key, 'yellow', 'ring');
  if (state === 'disabled') return word(key, 'grey', 'ring');
  return word(key, state === 'fault' ? 'red' : 'green');
}

export function figure(text: string, fill: Look['fill'] = 'green'): Look {
  const fitted = text.length > LONGEST_TEXT ? `…${text.slice(1 - LONGEST_TEXT)}` : text;
  return { fill, shape: 'dot', text: fitted };
}

export function amount(value: number, unit = ''): string {
  return `${tidy(value, SHOWN_DIGITS)} ${unit.replace('microsteps', 'µsteps')}`.trim();
}

export function portLook({ port, value, unit }: PortValue): Look {
  return figure(`${port} = ${amount(Number(value), unit)}`);
}

export function failure(error: Error): Look {
  return word(error instanceof TmclError ? error.code : 'error', 'red');
}

/** Shows changes only, and a few a second at most. The latest is never lost. */
export class StatusLine {
  private wanted: Look | undefined;
  private shown: Look | undefined;
  private pause: Timer | undefined;
  private isClosed = false;

  constructor(
    private readonly node: Node,
    private readonly clock: Clock,
  ) {}

  show(look: Look): void {
    this.wanted = look;
    if (!this.pause) this.flush();
  }

  close(): void {
    this.isClosed = true;
    this.pause?.cancel();
  }

  private flush(): void {
    const { wanted, shown } = this;
    this.pause = undefined;
    if (this.isClosed || !wanted) return;
    if (wanted.text === shown?.text && wanted.fill === shown.fill) return;
    this.shown = wanted;
    this.pause = this.clock.after(SHORTEST_GAP_MS, () => this.flush());
    this.node.status({ ...wanted });
  }
}

import type { Signals } from '../../../lib/commissioning/sampler';
import type { LiveReply } from '../../../routes/replies';
import { element } from '../../shared/dom';
import { text } from '../../shared/text';
import { fact, setText } from '../controls';
import { figure, NO_VALUE } from '../format';
import type { Panel } from '../panel';
import { LoadMeter } from './load-meter';

interface Row {
  readonly root: HTMLElement;
  update(live: LiveReply): void;
}

/** The bits of the driver's status that tell of trouble. */
const TROUBLE_BITS = [1, 2, 3, 4, 5, 6];

export const state: Panel = {
  name: 'state',
  openAtFirst: true,
  create({ units }) {
    const meter = new LoadMeter();
    const rows: Row[] = [
      words('module', ({ model, firmware }) =>
        model && firmware ? text('sidebar.state.firmware', { model, firmware }) : model,
      ),
      words('link', ({ link }) =>
        text(link.motor === 0 ? 'sidebar.state.address' : 'sidebar.state.addressAndMotor', link),
      ),
      words(
        'velocity',
        ({ latest }) => latest && `${units.velocityFigure(latest.velocity)} ${units.velocity}`,
      ),
      {
        root: fact(text('sidebar.state.load'), meter.root),
        update: ({ latest }) => meter.show(latest?.load),
      },
      lamps('switches', /^(left|home|right)Switch$/, (name) =>
        text(`sidebar.switches.${name.replace('Switch', '')}`),
      ),
      lamps('inputs', /^IN\d/),
      lamps('outputs', /^OUT\d/),
      words('analog', ({ signals }) => figure(signals.AIN0)),
      words('supply', ({ signals: { supply, temperature } }) =>
        supply === undefined
          ? undefined
          : `${figure(supply / 10, 1)} V · ${figure(temperature)} °C`,
      ),
      driver(),
    ];
    return {
      content: [element('dl', { className: 'tmcl-facts' }, ...rows.map(({ root }) => root))],
      update(live) {
        for (const row of rows) row.update(live);
      },
    };
  },
};

function words(name: string, read: (live: LiveReply) => string | undefined): Row {
  const value = element('span');
  return {
    root: fact(text(`sidebar.state.${name}`), value),
    update: (live) => setText(value, read(live) ?? NO_VALUE),
  };
}

/** One lamp for each signal whose name fits. */
function lamps(name: string, pattern: RegExp, labelOf = (signal: string): string => signal): Row {
  const list = element('span', { className: 'tmcl-lamps' });
  let shown: string | undefined;
  return {
    root: fact(text(`sidebar.state.${name}`), list),
    update({ signals }) {
      const levels = Object.entries(signals).filter(([signal]) => pattern.test(signal));
      if (shown === (shown = String(levels))) return;
      const lit = levels.map(([signal, level]) => lamp(labelOf(signal), level !== 0));
      list.replaceChildren(...(lit.length > 0 ? lit : [NO_VALUE]));
    },
  };
}

function lamp(label: string, on: boolean): HTMLElement {
  const ariaLabel = text(on ? 'sidebar.state.on' : 'sidebar.state.off', { name: label });
  const className = on ? 'tmcl-lamp tmcl-lit' : 'tmcl-lamp';
  return element('span', { className, role: 'img', ariaLabel, title: ariaLabel }, label);
}

function driver(): Row {
  const row = words('driver', ({ signals }) => {
    if (signals.driverStatusFlags === undefined) return undefined;
    return troubleIn(signals).join(', ') || text('sidebar.state.noFault');
  });
  return {
    root: row.root,
    update(live) {
      row.update(live);
      row.root.classList.toggle('tmcl-trouble', troubleIn(live.signals).length > 0);
    },
  };
}

function troubleIn({ driverStatusFlags: flags = 0 }: Signals): string[] {
  const raised = TROUBLE_BITS.filter((bit) => flags & (1 << bit));
  return raised.map((bit) => text(`parameters.driverStatusFlags.bits.${bit}`));
}

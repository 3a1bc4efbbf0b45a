import assert from 'node:assert/strict';
import { reachLines } from '../../src/editor/forms/fields/reach';
import { fieldsOf, problemOf, resolveSettings, warningOf } from '../../src/editor/forms/form';
import { axis } from '../../src/editor/forms/nodes/axis';
import { axisConfigOf } from '../../src/editor/shared/axis-config';
import { installEditor } from './support';

const MM = { unit: 'mm', travelPerRev: '8' };
const open = (stored: object) => resolveSettings(axis, { bus: 'usb', ...stored });
const field = (name: string) => fieldsOf(axis).find((it) => it.name === name)!;
const named = (...entries: [string, unknown][]) => ({
  positions: entries.map(([name, position]) => ({ name, position })),
});

describe('the axis form', () => {
  installEditor({ usb: {} });

  const cases: [stored: object, ...invalid: string[]][] = [
    [{ unit: 'custom', unitName: 'ml' }, 'travelPerRev'],
    [{ unit: 'custom', unitName: 'x'.repeat(21), travelPerRev: 1 }, 'unitName'],
    [{ unit: 'custom', unitName: 'x'.repeat(20), travelPerRev: 1 }],
    [
      {
        unit: 'custom',
        unitName: 'ml',
        travelPerRev: '0,5 ml',
        speedUnit: 'perMinute',
        velocity: '3 ml/min',
      },
    ],
    [{ ...MM, velocity: '25 mm/s', maxVelocity: '20 mm/s' }, 'velocity'],
    [{ ...MM, minPosition: '25 mm', maxPosition: '5 mm' }, 'maxPosition'],
    [{ heartbeat: '50 ms' }, 'heartbeat'],
    [{ period: 360, maxPosition: 100 }, 'period'],
    [{ ...MM, period: '40 mm', backlash: '-40 mm' }, 'backlash'],
    [{ ...MM, period: '40 mm', backlash: '-0,1 mm', tolerance: '0.1 mm', minSupply: '0 V' }],
    [{ tolerance: 0, corrections: 101, minSupply: -1 }, 'tolerance', 'corrections', 'minSupply'],
    [{ corrections: 100, referenceVariable: 56, encoder: 'external' }],
    [{ referenceVariable: 55 }, 'referenceVariable'],
    [{ ...MM, maxPosition: '25 mm', ...named(['park', '25 mm'], ['x'.repeat(100), 0]) }],
    [{ ...MM, maxPosition: '25 mm', ...named(['park', '26 mm']) }, 'positions'],
    [{ period: 360, ...named(['full', 360]) }, 'positions'],
    [named(['Red', 1], ['red ', 2]), 'positions'],
    [{ ...MM, ...named(['5 mm', 5]) }, 'positions'],
    [named(['x'.repeat(101), 0]), 'positions'],
    [named(['', 1]), 'positions'],
    [named(['park', '']), 'positions'],
  ];
  for (const [stored, ...invalid] of cases) {
    it(`${invalid.length ? 'refuses' : 'accepts'} ${JSON.stringify(stored).slice(0, 110)}, as a deploy does`, () => {
      const settings = open(stored);
      const marked = fieldsOf(axis).filter((it) => problemOf(it, settings));
      assert.deepEqual(
        marked.map(({ name }) => name),
        invalid,
      );
      assert.equal(axisConfigOf(settings, Object.keys(settings)) === undefined, invalid.length > 0);
    });
  }

  it('gives a new axis automatic microsteps, and a saved one none', () => {
    assert.equal(open(field('microsteps').defaults).microsteps, 'auto');
    assert.equal(open({}).microsteps, '');
    assert.equal(open({ microsteps: '' }).microsteps, '');
  });

  it('shows the resolution and the ranges', () => {
    // 8 mm / (200 * 16), and 16 MHz / 2^29 microsteps a second at the slowest.
    const lines = reachLines(open({ ...MM, microsteps: 16, maxVelocity: '40 mm/s' }));
    assert.deepEqual(lines.slice(0, 2), [
      'Steps of 0.0025 mm, at 16 microsteps',
      'Velocity 0.0000746 to 40 mm/s',
    ]);
    assert.equal(lines[3], 'Positions up to ±5360000 mm');
    assert.deepEqual(reachLines(open({ ...MM, travelPerRev: '${LEAD}' })), []);
  });

  it('warns of what is out of reach, and names the microsteps that would do', () => {
    const first = { ...MM, maxVelocity: 100, acceleration: 10 };
    const warning = (name: string, microsteps: unknown) =>
      warningOf(field(name), open({ ...first, microsteps }));
    assert.match(warning('maxVelocity', '')!, /at 256 microsteps\. It fits with \d+/);
    assert.match(warning('acceleration', 128)!, /at 128 microsteps\. It fits with \d+/);
    assert.equal(warning('maxVelocity', 'auto') ?? warning('acceleration', 'auto'), undefined);
  });
});

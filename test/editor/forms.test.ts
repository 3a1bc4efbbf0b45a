import assert from 'node:assert/strict';
import { fieldsOf, problemOf, resolveSettings, warningOf } from '../../src/editor/forms/form';
import { FORMS } from '../../src/editor/forms/forms';
import { installEditor } from './support';

function open(node: string, stored: object) {
  const form = FORMS.find((it) => it.node === node)!;
  const settings = resolveSettings(form, { axis: 'slide', axes: ['slide'], bus: 'usb', ...stored });
  const invalid = fieldsOf(form).filter((field) => problemOf(field, settings));
  return { form, settings, invalid: invalid.map(({ name }) => name) };
}

const typed = (name: string, value: string, type = 'num') => ({
  [name]: value,
  [`${name}Type`]: type,
});

describe('forms', () => {
  installEditor({
    usb: {},
    text: { protocol: 'ascii' },
    can: { transport: 'socketcan' },
    either: { transport: '${TRANSPORT}' },
    slide: { unit: 'mm' },
    x: { id: 'x', name: 'X', unit: 'mm', maxPosition: '50', positions: [{ name: 'Park' }] },
    y: { id: 'y', name: 'Y' },
    spindle: { unit: 'rev', speedUnit: 'rpm' },
    bare: {},
    wheel: { unit: 'deg', positions: [{ name: 'Red', position: 90 }] },
  });

  it('accept a node that has none of its settings', () => {
    for (const { node } of FORMS) {
      assert.deepEqual(open(node, node === 'bus' ? { path: 'COM3' } : {}).invalid, [], node);
    }
  });

  it('accept an environment variable in every setting', () => {
    for (const form of FORMS) {
      for (const { name } of fieldsOf(form)) {
        const { invalid } = open(form.node, { path: 'COM3', [name]: '${ANY}' });
        assert.deepEqual(invalid, [], `${form.node}.${name}`);
      }
    }
  });

  const startUp = (parameter: unknown, value: unknown) => ({ settings: [{ parameter, value }] });
  const path = (json: string) => ({ axes: ['x', 'y'], ...typed('points', json, 'json') });
  const cases: [node: string, stored: object, ...invalid: string[]][] = [
    ['bus', {}, 'path'],
    ['bus', { transport: 'simulator', baudRate: 'hidden' }],
    ['bus', { transport: 'tcp', port: 65536 }, 'host', 'port'],
    ['bus', { transport: 'modbus' }, 'transport'],
    ['axis', { unit: 'mm' }, 'travelPerRev'],
    ['axis', { address: '1.5', runCurrent: '1,500' }, 'address', 'runCurrent'],
    ['axis', { unit: 'mm', travelPerRev: '8 mm', velocity: '2,5 mm/s', runCurrent: '1,2 A' }],
    ['axis', { runCurrent: '800 mA', minPosition: '5 mm' }, 'runCurrent', 'minPosition'],
    ['axis', startUp('softStop', 'on')],
    ['axis', startUp('runCurrent', 'on'), 'settings'],
    ['move', typed('position', '\u221212,5 mm')],
    ['move', typed('position', '12 cm'), 'position'],
    ['axis', { address: 255 }],
    ['axis', { address: 256 }, 'address'],
    ['axis', { bus: 'text', address: 27 }, 'address'],
    ['axis', { bus: 'can', address: 2047 }],
    ['axis', { bus: 'can', address: 2048 }, 'address'],
    ['axis', { bus: 'either', address: 256 }],
    ['axis', { microsteps: 12 }, 'microsteps'],
    ['axis', { microsteps: 16, heartbeat: 0, invert: 'false' }],
    ['axis', { heartbeat: '99' }, 'heartbeat'],
    ['axis', { velocity: 11, maxVelocity: 10 }, 'velocity'],
    ['axis', { minPosition: 5, maxPosition: -5 }, 'maxPosition'],
    ['axis', startUp('STALLGUARDTHRESHOLD', -64)],
    ['axis', startUp(250, '${VALUE}')],
    ['axis', startUp(174, 64), 'settings'],
    ['axis', startUp('chopperOffTime', 1), 'settings'],
    ['axis', startUp('actualPosition', 0), 'settings'],
    ['axis', startUp('runCurrent', ''), 'settings'],
    ['axis', { settings: [null] }, 'settings'],
    ['move', typed('position', ''), 'position'],
    ['move', typed('position', '12abc'), 'position'],
    ['move', { ...typed('position', '-1'), ...typed('velocity', '0') }, 'velocity'],
    ['move', { axis: 'deleted' }, 'axis'],
    ['move', { axis: 'wheel', ...typed('position', 'red', 'str') }],
    ['move', { axis: 'wheel', ...typed('position', 'green', 'str') }, 'position'],
    ['move', { axis: 'wheel', mode: 'relative', ...typed('position', 'red', 'str') }, 'position'],
    ['move', typed('position', '12 mm', 'str')],
    ['move', { until: 'IN1', untilLevel: false }],
    ['rotate', { keepAlive: -1 }, 'keepAlive'],
    ['stop', { scope: 'all', ...typed('deceleration', '0') }, 'deceleration'],
    ['control', { action: 'override', ...typed('value', '201') }, 'value'],
    ['control', { action: 'pause', ...typed('value', 'hidden') }],
    ['monitor', { values: ['referenced', 'name', 'target', 'fault', 'encoderCheck'] }],
    ['rotate', typed('velocity', '-2.5')],
    ['reference', { searchMode: 9 }, 'searchMode'],
    ['reference', { method: 'stall', stallThreshold: -65 }, 'stallThreshold'],
    ['sequence', { axes: [] }, 'axes'],
    ['sequence', { axes: ['x', 'deleted'] }, 'axes'],
    ['sequence', { axes: ['x', 'x'] }, 'axes'],
    ['sequence', path('[{"x":"park"},["2,5 mm",3]]')],
    ['sequence', path('{"grid":{}}')],
    ['sequence', path('[{"X":51}]'), 'points'],
    ['sequence', path('[{"X":1,"Z":1}]'), 'points'],
    ['sequence', path('[{"Y":"park"}]'), 'points'],
    ['sequence', path('[{}]'), 'points'],
    ['sequence', { pulsePort: 'OUT0', pulse: 0, repeat: 1.5 }, 'pulse', 'repeat'],
    ['parameter', { parameter: 'maxSpeed' }, 'parameter'],
    ['parameter', { action: 'set', parameter: 'loadValue' }, 'parameter'],
    ['parameter', { action: 'set', parameter: 4, ...typed('value', '2048') }, 'value'],
    ['parameter', { action: 'set', parameter: 'vsense' }, 'allowHazardous'],
    ['parameter', { action: 'capture' }, 'scope'],
    ['parameter', { scope: 'coordinate', parameter: 21 }, 'parameter'],
    ['io', { action: 'write', port: 'IN0' }, 'port'],
    ['command', { action: 'factoryReset' }, 'allowHazardous'],
    ['program', { source: 'MVP ABS, 0' }, 'source'],
    ['program', { action: 'run', startAddress: 'continue', source: 'hidden' }],
    ['monitor', { values: ['load', 'variable255', '140', 'runCurrent'] }],
    ['monitor', { values: ['variable256'] }, 'values'],
  ];
  for (const [node, stored, ...invalid] of cases) {
    it(`${invalid.length ? 'refuse' : 'accept'} ${node} ${JSON.stringify(stored)}`, () => {
      assert.deepEqual(open(node, stored).invalid, invalid);
    });
  }

  const notes: [stored: object, field: string, note: RegExp | undefined][] = [
    [{ address: 'one' }, 'address', /^On a serial bus, .* whole number from 0 to 255\.$/],
    [{ address: 2 }, 'address', /^2 is the host's own address/],
    [{ address: 3 }, 'address', undefined],
    [{ bus: 'can', address: 2, replyId: 9 }, 'address', undefined],
    [{ bus: 'can', address: 9, replyId: 9 }, 'address', /also the CAN reply id/],
    [{ runCurrent: 'high' }, 'runCurrent', /^\D+$/],
    [{ runCurrent: 1200 }, 'runCurrent', /gives 6 A\. For 1200 mA, enter 1\.2\.$/],
    [{ standbyCurrent: '300' }, 'standbyCurrent', /For 300 mA, enter 0\.3\.$/],
    [{ runCurrent: 2.8, model: 'TMCM-1140' }, 'runCurrent', /^A TMCM-1140 gives at most 2 A\.$/],
    [{ runCurrent: 2, model: 'TMCM-1140' }, 'runCurrent', undefined],
    [{ runCurrent: '${AMPS}' }, 'runCurrent', undefined],
  ];
  for (const [stored, name, note] of notes) {
    it(`${note ? 'remark' : 'say nothing'} on an axis with ${JSON.stringify(stored)}`, () => {
      const { form, settings } = open('axis', stored);
      const field = fieldsOf(form).find((it) => it.name === name)!;
      assert.match(problemOf(field, settings) ?? warningOf(field, settings) ?? '', note ?? /^$/);
    });
  }

  it("label a node with what it does, in its axis's units", () => {
    const label = (node: string, stored: object) => {
      const { form, settings } = open(node, stored);
      return form.label?.(settings);
    };
    assert.equal(label('move', typed('position', '25')), 'move to 25 mm');
    assert.equal(label('move', typed('position', '2,5mm')), 'move to 2.5 mm');
    assert.equal(label('move', { axis: 'bare', ...typed('position', '9') }), 'move to 9 µsteps');
    assert.equal(label('move', { mode: 'relative', ...typed('position', '0') }), 'move by 0 mm');
    assert.equal(
      label('rotate', { axis: 'spindle', ...typed('velocity', '6') }),
      'rotate at 6 rpm',
    );
    assert.equal(
      label('move', { axis: 'wheel', ...typed('position', 'Red', 'str') }),
      'move to Red',
    );
    assert.equal(label('move', { until: 'IN1' }), 'move until IN1');
    assert.equal(
      label('control', { action: 'override', ...typed('value', '50') }),
      'override 50 %',
    );
    assert.equal(label('parameter', { parameter: 6 }), 'get runCurrent');
    assert.equal(label('parameter', { scope: 'variable', parameter: 0 }), 'get variable 0');
    assert.equal(label('command', typed('command', 'GAP 1, 0', 'str')), 'GAP 1, 0');
    assert.equal(label('bus', { transport: 'tcp', host: 'box', port: 4001 }), 'box:4001');
  });
});

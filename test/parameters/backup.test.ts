import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Lifetime } from '../../src/lib/async/lifetime';
import { applySettings } from '../../src/lib/parameters/apply';
import { backUp } from '../../src/lib/parameters/backup';
import { programmed } from '../program/support';
import { poseAs, readyWorkshop, replyFrame, workshop } from '../support/workshop';

/** Written by the first release. Users keep such files, so this one is never changed. */
const VERSION_1 = readFileSync(join(__dirname, 'backup-version-1.json'));

const backup = (sections) => ({
  format: 'node-red-contrib-tmcl backup',
  version: 1,
  model: 'TMCM-1140',
  ...sections,
});
const reasons = ({ skipped }) => Object.fromEntries(skipped.map((it) => [it.parameter, it.reason]));

describe('a backup', () => {
  it('names format, model and firmware, and holds settings but no readings', async () => {
    const { axis, run, sap, sgp, execute, sent, writes } = await readyWorkshop(
      {},
      { firmware: '1.19' },
    );
    sap(174, -7);
    sgp(55, -1, 2);
    execute(30, 20, 0, 999);
    const { axis: ap, global, variables, coordinates, ...header } = await run(backUp(axis));
    assert.deepEqual(header, backup({ firmware: '1.19' }));
    const held = [ap.stallGuardThreshold, global.serialAddress, variables[55], coordinates[20]];
    assert.deepEqual(held, [-7, 1, -1, 999]);
    for (const name of [
      'actualPosition',
      'rampMode',
      'loadValue',
      'tickTimer',
      'timer2Period',
      'reverseShaft',
    ]) {
      assert.ok(!(name in ap) && !(name in global), name);
    }
    assert.deepEqual([writes(), sent.includes('GAP 207, 0')], [[], false]);
  });

  it("holds the module's velocity and not that of a running move", async () => {
    const { axis, run } = await readyWorkshop();
    await run(axis.move(1e6, { velocity: 5000, wait: false }));
    assert.equal((await run(backUp(axis))).axis.maxVelocity, 1000);
  });

  for (const model of ['TMCM-1140', 'TMCM-3110', 'TMCM-6110', 'TMCM-1260']) {
    it(`of a ${model} makes another one equal`, async () => {
      const source = await readyWorkshop(
        { microsteps: 16, maxVelocity: 9000, acceleration: 2e4 },
        { model },
      );
      const saved = await source.run(backUp(source.axis));
      const { axis, run, state } = await readyWorkshop({}, { model });
      const report = await run(applySettings(axis, JSON.stringify(saved)));
      assert.deepEqual([report.differences, state().eepromWrites], [[], 0]);
      assert.deepEqual(await run(backUp(axis)), saved);
    });
  }
});

describe('applying settings', () => {
  it('reads a backup of version 1', async () => {
    const { axis, run, gap, ggp, execute } = await readyWorkshop();
    const report = await run(applySettings(axis, VERSION_1, { store: true }));
    const axisValues = [4, 6, 140, 154, 174, 210].map((number) => gap(number));
    assert.deepEqual(axisValues, [1200, 96, 4, 6, -3, 1600]);
    assert.deepEqual([ggp(79), ggp(3, 2), execute(31, 2), ggp(66)], [1, -42, 6400, 1]);
    assert.deepEqual(report.differences, []);
  });

  it('skips what old firmware lacks', async () => {
    const { axis, run } = await readyWorkshop({}, { firmware: '1.19' });
    assert.equal(reasons(await run(applySettings(axis, VERSION_1))).reverseShaft, 'absent');
  });

  it('skips readings, positions, link settings, hazards and, unless asked, the EEPROM', async () => {
    const { axis, run, writes } = await readyWorkshop();
    const file = backup({
      axis: { loadValue: 1, targetPosition: 5, rampMode: 0, vsense: 0, runCurrent: 64 },
      global: { serialAddress: 9, serialHeartbeat: 5, eepromMagic: 0, eepromLock: 1, autoStart: 1 },
    });
    const report = await run(applySettings(axis, file));
    assert.deepEqual(reasons(report), {
      ...{ loadValue: 'reading', targetPosition: 'position', rampMode: 'position' },
      ...{ serialAddress: 'link', serialHeartbeat: 'link', autoStart: 'eeprom' },
      ...{ vsense: 'hazardous', eepromMagic: 'hazardous', eepromLock: 'hazardous' },
    });
    assert.deepEqual(report.changed, [{ parameter: 'runCurrent', from: 128, to: 64 }]);
    assert.deepEqual(writes(), ['SAP 6, 0, 64']);
  });

  it('writes the scale first, and last what needs other settings', async () => {
    const { axis, run, writes } = await readyWorkshop();
    const values = {
      coolStepThresholdVelocity: 9,
      slowRunCurrent: 80,
      maxAcceleration: 70,
      rampDivisor: 8,
    };
    await run(applySettings(axis, backup({ axis: values })));
    const ramp = ['SAP 153, 0, 8', 'SAP 5, 0, 500'];
    assert.deepEqual(writes(), [...ramp, 'SAP 183, 0, 80', 'SAP 5, 0, 70', 'SAP 182, 0, 9']);
  });

  it('reports a value that reads back as another', async () => {
    const { axis, run, wire } = await readyWorkshop();
    wire.answer = (request, reply) =>
      request[1] === 6 && request[2] === 166 && reply[7] === 8 ? replyFrame(100, 6, 7) : reply;
    const report = await run(applySettings(axis, backup({ axis: { chopperHysteresisStart: 8 } })));
    assert.deepEqual(report.differences, [
      { parameter: 'chopperHysteresisStart', wanted: 8, actual: 7 },
    ]);
  });

  it('writes each EEPROM cell once at most, and a readable one only if it differs', async () => {
    const { axis, run, state, sgp } = await readyWorkshop();
    sgp(84, 1);
    const file = backup({
      axis: { runCurrent: 64, stallGuardThreshold: 1 },
      global: { autoStart: 0, endSwitchPolarity: 1 },
      variables: { 0: 1, 200: 1 },
      coordinates: { 0: 5, 1: 5, 2: 0 },
    });
    const counts = [];
    for (const store of [false, true, true]) {
      const before = state().eepromWrites;
      await run(applySettings(axis, file, { store }));
      counts.push(state().eepromWrites - before);
    }
    assert.deepEqual(counts, [0, 4, 2]);
  });

  it('only reports in a dry run, which a turning motor allows', async () => {
    const { axis, run, fails, gap } = await readyWorkshop();
    const file = backup({ axis: { runCurrent: 64 } });
    await run(axis.rotate(1000));
    await fails(applySettings(axis, file), 'TMCL_REJECTED', /needs standstill/);
    assert.equal((await run(applySettings(axis, file, { dryRun: true }))).changed.length, 1);
    assert.equal(gap(6), 128);
  });

  it('only reports while a stored program runs, which could act on what is written', async () => {
    // GGP 0, 2; JC ZE, 0; ROR 0, 500
    const program = [
      [10, 0, 2],
      [21, 0, 0, 0],
      [1, 0, 0, 500],
    ];
    const { axis, run, fails, execute, writes, ggp } = await programmed(program);
    const file = backup({ variables: { 0: 1 } });
    execute(129, 1);
    await fails(applySettings(axis, file), 'TMCL_REJECTED', /Stop the program first/);
    assert.equal((await run(applySettings(axis, file, { dryRun: true }))).changed.length, 1);
    assert.deepEqual(writes(), []);
    execute(128);
    await run(applySettings(axis, file));
    assert.equal(ggp(0, 2), 1);
  });

  it('writes nothing more once its owner has gone', async () => {
    const { axis, fails, wire, writes } = await readyWorkshop();
    const owner = new Lifetime();
    wire.answer = (request, reply) => (request[1] === 5 && owner.end(), reply);
    const file = backup({ axis: { runCurrent: 64, standbyCurrent: 16 } });
    await fails(applySettings(axis, file, { owner }), 'TMCL_CANCELLED');
    assert.deepEqual(writes(), ['SAP 6, 0, 64']);
  });

  it("takes the TMCL-IDE's export, as text or in UTF-16, and only its own motor", async () => {
    const source = [
      ...['', '//=== module settings for axis 0 ===', 'SAP 4, 0, 640 \t// top speed [int]'],
      ...['SAP 140, 0, 5 \t// resolution ', 'SAP 180, 0, 16 \t// actual current', 'SAP 201, 0, 1'],
      ...['', '//=== module settings for axis 1 ===', 'SAP 4, 1, 77'],
    ].join('\r\n');
    for (const file of [source, Buffer.from(`\uFEFF${source}`, 'utf16le')]) {
      const { axis, run, writes } = await readyWorkshop();
      const report = await run(applySettings(axis, file));
      assert.deepEqual(reasons(report), { actualCurrentScale: 'reading', 201: 'absent' });
      assert.deepEqual(writes(), ['SAP 140, 0, 5', 'SAP 210, 0, 3200', 'SAP 4, 0, 640']);
    }
  });

  it('takes constants, globals, variables and coordinates, and lists the lines that set nothing', async () => {
    const source = [
      ...['top = 2 * 450', 'SGP autoStart, 0, 1', 'SGP 66, 0, 9', 'SGP 77, 2, 5', 'SCO 1, 0, 70'],
      ...['SAP maxVelocity, 0, top', 'STAP 4, 0', 'STGP 7, 2', 'STOP'],
    ].join('\n');
    const { axis, run, writes, state } = await readyWorkshop();
    assert.deepEqual(reasons(await run(applySettings(axis, source))), {
      ...{ autoStart: 'eeprom', serialAddress: 'link' },
      ...{ 'STAP 4, 0': 'instruction', 'STGP 7, 2': 'instruction', STOP: 'instruction' },
    });
    assert.deepEqual(writes(), ['SGP 77, 2, 5', 'SCO 1, 0, 70', 'SAP 4, 0, 900']);
    assert.equal(state().eepromWrites, 0);
  });

  it('leaves the link alone on a module whose parameters are not known', async () => {
    const shop = workshop();
    poseAs(shop, 9999);
    const report = await shop.run(applySettings(shop.axis, 'SGP 66, 0, 9', { store: true }));
    assert.deepEqual([reasons(report), shop.ggp(66)], [{ 66: 'link' }, 1]);
  });

  it('takes a backup as people retype it', async () => {
    const { axis, run, writes } = await readyWorkshop();
    const file = {
      ...{ Format: 'Node-RED-contrib-tmcl\u00a0backup', VERSION: '1', model: 'tmcm-1140' },
      Axis: { RunCurrent: '64', 6: 64, softStop: 'on' },
    };
    await run(applySettings(axis, JSON.stringify(file)));
    assert.deepEqual(writes(), ['SAP 6, 0, 64', 'SAP 149, 0, 1']);
  });

  const GOOD = { axis: { runCurrent: 64 } };
  for (const [what, file, code, text] of [
    [
      'a value out of range',
      backup({ axis: { runCurrent: 64, powerDownDelay: 0 } }),
      'OUT_OF_RANGE',
      /1 to 65535/,
    ],
    [
      'a value beyond 32 bits',
      backup({ ...GOOD, variables: { 1: 2 ** 32 } }),
      'OUT_OF_RANGE',
      /variable1/,
    ],
    ['a blank value', backup({ ...GOOD, variables: { 1: null } }), 'INVALID_INPUT', /variables/],
    [
      'a misspelt name',
      backup({ ...GOOD, global: { autoStrt: 1 } }),
      'INVALID_INPUT',
      /mean autoStart/,
    ],
    [
      'a misplaced name',
      backup({ ...GOOD, variables: { autoStart: 1 } }),
      'INVALID_INPUT',
      /belong/,
    ],
    ['an unknown section', backup({ ...GOOD, axes: {} }), 'INVALID_INPUT', /"axes"/],
    ['a later version', backup({ ...GOOD, version: 2 }), 'INVALID_INPUT', /version is 2/],
    ['another model', backup({ ...GOOD, model: 'TMCM-1260' }), 'INVALID_INPUT', /TMCM-1260/],
    ['nothing in it', backup({}), 'INVALID_INPUT', /no settings/],
    ['half its text', VERSION_1.subarray(0, 900), 'INVALID_INPUT', /not valid JSON/],
    [
      'a move in it',
      'SAP 6, 0, 64\nMVP ABS, 0, 1',
      'INVALID_INPUT',
      /a program, with MVP ABS, 0, 1 in line 2/,
    ],
    [
      'a program that has fractions and slips',
      'MVP ABS, 0, 51.200\nCALC ADD 5',
      'INVALID_INPUT',
      /^[^\n]*a program, with MVP in line 1[^\n]*$/,
    ],
    [
      'a program that has an include',
      '#include limits.inc\nSAP 4, 0, Top\nROR 0, Top',
      'INVALID_INPUT',
      /^[^\n]*a program, with ROR in line 3[^\n]*$/,
    ],
    ['a fraction', 'SAP 6, 0, 64\nSAP 4, 0, 1.100', 'INVALID_INPUT', /:2:11: .*whole number/],
    [
      'a fraction in JSON',
      backup({ axis: { runCurrent: '1,5' } }),
      'INVALID_INPUT',
      /whole number/,
    ],
    ['only another motor', 'SGP 0, 2, 1\nSAP 6, 1, 64', 'INVALID_INPUT', /no settings for motor 0/],
    [
      'a name and its number',
      backup({ axis: { runCurrent: 64, 6: 80 } }),
      'INVALID_INPUT',
      /"6" and "runCurrent" both/,
    ],
    [
      'a name in two cases',
      backup({ axis: { runCurrent: 64, RUNCURRENT: 80 } }),
      'INVALID_INPUT',
      /both name runCurrent/,
    ],
    ['a section in two cases', backup({ ...GOOD, Axis: {} }), 'INVALID_INPUT', /the same field/],
    [
      'a key twice',
      JSON.stringify(backup(GOOD)).replace('64', '64,"runCurrent":80'),
      'INVALID_INPUT',
      /"runCurrent" twice/,
    ],
    [
      'a comment in JSON',
      `\n// gantry\n${JSON.stringify(backup(GOOD))}`,
      'INVALID_INPUT',
      /^[^\n]*JSON with a comment in line 2[^\n]*$/,
    ],
    ['other JSON', '{"speed": 5}', 'INVALID_INPUT', /JSON, but no backup/],
    ['a timestamp in its place', 1_700_000_000_000, 'INVALID_INPUT', /is needed/],
    ['more than 1 MB', ' '.repeat(2_000_000), 'INVALID_INPUT', /1 MB/],
  ]) {
    it(`writes nothing of a file with ${what}`, async () => {
      const { axis, fails, writes } = await readyWorkshop();
      await fails(applySettings(axis, file, { store: true }), `TMCL_${code}`, text);
      assert.deepEqual(writes(), []);
    });
  }
});

describe('the exchanges for many values', () => {
  const countOf = ({ axis, global, variables, coordinates }) =>
    [axis, global, variables, coordinates].flatMap(Object.keys).length;

  for (const options of [{}, { firmware: '1.19' }, { link: 'can' }, { model: 'TMCM-1260' }]) {
    it(`are at most 1.25 for each, and each is read, with ${JSON.stringify(options)}`, async () => {
      const { axis, run, sent } = await readyWorkshop({}, options);
      const saved = await run(backUp(axis));
      const count = countOf(saved);
      assert.ok(
        new Set(sent).size >= count && sent.length <= 1.25 * count,
        `${sent.length} for ${count}`,
      );
      sent.length = 0;
      await run(applySettings(axis, saved, { dryRun: true }));
      assert.ok(sent.length <= 1.25 * count, `${sent.length} to compare ${count}`);
    });
  }

  it('are one for each value that is read back', async () => {
    const { axis, run, sent } = await readyWorkshop();
    const ones = { 1: 1, 2: 1, 3: 1 };
    await run(applySettings(axis, backup({ variables: ones, coordinates: ones })));
    assert.equal(sent.length - 1 - sent.findLastIndex((text) => text.startsWith('SCO')), 6);
  });
});

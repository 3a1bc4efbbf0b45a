import assert from 'node:assert/strict';
import { readPoints } from '../../src/lib/sequence/read-points';
import { MM, workshop } from '../support/workshop';

const { bus } = workshop();
const limits = { minPosition: -2000, maxPosition: 2000 };
const X = bus.axis({ ...MM, ...limits, name: 'X', positions: [{ name: 'Park', position: 7 }] });
const Y = bus.axis({ ...MM, ...limits, name: 'Y', address: 3 });
const Z = bus.axis({ ...MM, name: 'Z', address: 4 });

/** As text such as `1 2, 3 -`, with a dash for an axis that stays. */
function read(given, axes = [X, Y]) {
  const { count, target } = readPoints(given, axes);
  const point = (_, index) => axes.map((_, axis) => target(index, axis) ?? '-').join(' ');
  return Array.from({ length: count }, point).join(', ');
}
const span = (from, to, step) => ({ from, to, step });

describe('the points of a sequence', () => {
  it('are positions or names for one axis, and lists or objects for several', () => {
    assert.equal(read([1, '2,5 mm', 'park', [4], { position: 5 }], [X]), '1, 2.5, 7, 4, 5');
    assert.equal(read([[1, 2], { y: 4, X: 'PARK' }, { Y: 0 }]), '1 2, 7 4, - 0');
    assert.equal(read({ x: 3 }), '3 -');
    assert.equal(read(Buffer.from('[[1, 2]]')), '1 2');
  });

  it('are a copy, which a later change to the message does not reach', () => {
    const list = [1, 2];
    const points = readPoints(list, [X]);
    list[1] = 9999;
    assert.equal(points.target(1, 0), 2);
  });

  it('run through a grid to and fro, the first axis fastest', () => {
    const grid = { Y: span(10, 0, 10), X: span(0, 2, 1) };
    assert.equal(read({ grid }), '0 10, 1 10, 2 10, 2 0, 1 0, 0 0');
    const cube = { X: span(0, 1, 1), Y: span(0, 1, 1), Z: span(0, 1, 1) };
    assert.equal(
      read({ grid: cube }, [X, Y, Z]),
      '0 0 0, 1 0 0, 1 1 0, 0 1 0, 0 1 1, 1 1 1, 1 0 1, 0 0 1',
    );
  });

  it("keep a grid's last point, and never pass its end", () => {
    const line = (...values) => read({ grid: { X: span(...values) } }, [X]);
    assert.equal(line(0, 0.3, 0.1), '0, 0.1, 0.2, 0.3');
    assert.equal(line(0.3, -0.1, -0.1), '0.3, 0.2, 0.1, 0, -0.1');
    assert.equal(line(1999.7, 2000, '0,1 mm'), '1999.7, 1999.8, 1999.9, 2000');
    assert.equal(line(0, 1, 0.4), '0, 0.4, 0.8');
    assert.equal(line(5, 5, 0), '5');
  });

  it('may be 100,000, in a list, a grid or a table', () => {
    const grid = { X: span(1, 400, 1), Y: span(1, 250, 1) };
    for (const given of [Array(100_000).fill([1, 2]), { grid }, `X,Y${'\n1,2'.repeat(100_000)}`])
      assert.equal(readPoints(given, [X, Y]).count, 100_000);
  });

  const tables = {
    commas: 'X,Y\n1.5,-2\n3,4\n',
    'semicolons and decimal commas': 'X;Y\r\n1,5;−2\r\n3;4',
    'tabs and a byte order mark': '\ufeffX\tY\n1,5\t-2\n3\t4',
    'quoted decimal commas': '"X","Y"\n"1,5",-2\n3,4',
    'a title and empty rows': 'Plate 7, row X\n\n;;\nx;y;\n1,500;-2;\n;;\n3;4;\n\n',
    'units and other columns': 'Well,y [mm],X (mm),X (V)\nA1,-2,1.5,9\nA2,4 mm,3,9',
    'a million empty rows below': `X;Y\n1,5;-2\n3;4${'\n;'.repeat(1e6)}`,
    'full-width brackets': 'X （mm）,Y（mm）\n1.5,-2\n3,4',
    'no header': '1,5;-2\n3;4',
    'UTF-16': Buffer.from('\ufeffX in mm\tY_mm\r\n1.5\t-2\r\n3\t4\r\n', 'utf16le'),
    'Windows-1252': Buffer.from('Größe;X;Y\n1;1,5;-2\n2;3;4', 'latin1'),
  };
  for (const [name, text] of Object.entries(tables))
    it(`come as a table with ${name}`, () => assert.equal(read(text), '1.5 -2, 3 4'));

  it('come as one column for one axis, and with empty cells for axes that stay', () => {
    assert.equal(read('Position\n1,5\npark', [X]), '1.5, 7');
    assert.equal(read('park\n2.5', [X]), '7, 2.5');
    assert.equal(read('X,Y\n1,\n,2'), '1 -, - 2');
  });

  it("keep a table's other cells", () => {
    const points = readPoints('Well;X;Y;Note\nA1;1;2;"two\nlines"\nA2;3;4', [X, Y]);
    assert.deepEqual(points.columns(0), { Well: 'A1', Note: 'two\nlines' });
    assert.deepEqual([points.line(1), points.columns(1)], [4, { Well: 'A2', Note: '' }]);
  });

  const refusals = [
    [12, /must be a list, .* but are 12\./, [X]],
    ['12 mm', /must be a list/, [X]],
    [[], /no points/],
    [Buffer.alloc(0), /no points/],
    [' \n', /no points/],
    [[1, 2], /^Point 1: It must be a list or an object/],
    [[[1, 2], [1]], /^Point 2: It needs one position for each of 2 axes/],
    [[[1, null]], /^Point 1, axis Y: .* must be a number/],
    [[{}], /^Point 1: It gives no axis a position/],
    [[{ X: 1, W: 2 }], /^Point 1: "W" is none of the axes "X", "Y"/],
    [{ X: 0, Y: 2001 }, /^Point 1, axis Y: 2001 mm is above/],
    [Array(100_001).fill(0), /more than 100,000 points/, [X]],
    [`X,Y${'\n1,2'.repeat(100_001)}`, /more than 100,000 points/],
    [{ grid: { X: span(0, 1, 1e-320), Y: span(0, 1, 1e-300) } }, /more than 100,000 points/],
    [{ grid: { X: span(0, 1, 0) } }, /^The grid, axis X: The step must not be 0/],
    [{ grid: { Y: span(0, 2001, 1) } }, /^The grid, axis Y: 2001 mm is above/],
    [{ grid: { Y: { from: 0, step: 1 } } }, /has no to/],
    [{ grid: {} }, /names no axis/],
    ['X,Y\n\n1,5,2,5', /^Point 1 \(line 3\): It has 4 cells.*semicolons/],
    ['X,Y\n1', /\(line 2\): It has only 1 of/],
    ['X\tY\n1,200\t3', /\(line 2\), axis X: .* could be 1\.2 or 1200/],
    ['X;Y\n1,200;3.5', /could be 1\.2 or 1200/],
    ['X;Y\n1.200;3\n0,5;3', /\(line 2\): The dot .* line 3 has a decimal comma/],
    ['X,Y,Note\n1,2,"open\n3,4,x', /\(line 2\): A quotation mark/],
    ['X (cm),Y\n1,2', /^Line 1: the column "X \(cm\)" is not in mm/],
    ['X,Y,x\n1,2,3', /two columns for "X"/],
    ['X,W\n1,2', /no column for the axis "Y"/],
    ['A,B\n1,2', /^No line is a header with "X", "Y"/],
    ['Well,X,Y\nA1,1,2\nTotal,1,2', /^Line 3 says "Total"/],
    [`X,Y\n${','.repeat(60_000)}1`, /^Line 2 is too long/],
    ['X,Y', /no points/],
    ['1,5\n2,5', /^Line 1: "1,5" could be one position or several columns/, [X]],
    ['X\0,\0Y\0', /Read it as a buffer/],
    [Buffer.from('PK\x03\x04....'), /Save a spreadsheet as CSV/],
  ];
  for (const [given, message, axes = [X, Y]] of refusals) {
    it(`are refused with ${message}`, () => {
      const code = /^TMCL_(INVALID_INPUT|OUT_OF_RANGE)$/;
      assert.throws(() => readPoints(given, axes), { code, message });
    });
  }
});

const assert = require('node:assert/strict');

/**
 * Asserts that `actual` has all that `expected` has, since later releases may add fields. A
 * function or a pattern in `expected` judges the value in its place.
 */
function holds(actual, expected, place = 'it') {
  const complaint = `${place} is ${JSON.stringify(actual)}`;
  if (typeof expected === 'function') return assert.ok(expected(actual), complaint);
  if (expected instanceof RegExp) return assert.match(actual, expected, complaint);
  if (typeof expected !== 'object' || expected === null)
    return assert.equal(actual, expected, `${complaint}, not ${JSON.stringify(expected)}`);
  assert.ok(typeof actual === 'object' && actual !== null, complaint);
  if (Array.isArray(expected)) assert.equal(actual.length, expected.length, complaint);
  for (const [key, part] of Object.entries(expected)) holds(actual[key], part, `${place}.${key}`);
}

const near = (value, margin) => (it) => typeof it === 'number' && Math.abs(it - value) <= margin;
const includes = (expected) => (list) =>
  list.some((entry) => Object.entries(expected).every(([key, value]) => entry[key] === value));

module.exports = { holds, includes, near, aNumber: Number.isFinite };

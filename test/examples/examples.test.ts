import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import manifest from '../../package.json';
import { fieldsOf } from '../../src/editor/forms/form';
import { FORMS } from '../../src/editor/forms/forms';
import { read, ROOT } from '../editor/support';
import { EXAMPLES } from '../system/support/examples';
import { example } from '../system/support/node-red';

const ALL_NODES = EXAMPLES.flatMap(example);
/** What Node-RED itself saves with a node. */
const NOT_SETTINGS = ['id', 'type', 'z', 'x', 'y', 'wires'];

describe('the examples', () => {
  it('use every node between them', () => {
    const unused = Object.keys(manifest['node-red'].nodes).filter(
      (node) => !ALL_NODES.some(({ type }) => type === `tmcl-${node}`),
    );
    assert.deepEqual(unused, []);
  });

  it('share no id, so that all can be imported together', () => {
    const ids = ALL_NODES.map(({ id }) => id);
    assert.equal(new Set(ids).size, ids.length);
  });

  it('are each run by a system test, and described in the manual', () => {
    const tests = fs
      .readdirSync(path.join(ROOT, 'test/system'))
      .filter((file) => file.endsWith('.test.ts'))
      .map((file) => read(`test/system/${file}`))
      .join();
    for (const name of EXAMPLES) {
      assert.ok(tests.includes(`new Example('${name}')`), `No test runs "${name}"`);
      assert.ok(read('docs/examples.md').includes(`\`${name}\``), `No page tells of "${name}"`);
    }
  });

  it('drive only the simulator, and send nothing until a button is pressed', () => {
    for (const node of ALL_NODES) {
      if (node.type === 'tmcl-bus') assert.equal(node.transport, 'simulator');
      if (node.type === 'mqtt-broker') assert.equal(node.broker, 'localhost');
      if (node.type === 'inject') assert.ok(!node.once && !node.repeat && !node.crontab, node.name);
      if (node.type === 'tmcl-input-change') assert.equal(node.initial, false);
    }
  });

  for (const name of EXAMPLES) {
    it(`"${name}" is one tab that explains itself, and shows its errors`, () => {
      const [tab, ...nodes] = example(name);
      const ofType = (wanted: string) => nodes.filter(({ type }) => type === wanted);
      assert.deepEqual([tab.type, tab.label.toLowerCase()], ['tab', name]);
      for (const { id, z = tab.id } of nodes) assert.equal(z, tab.id, id);
      for (const { id, info } of [tab, ...ofType('comment')]) assert.ok(info, id);
      assert.ok(ofType('comment').length > 0 && ofType('catch').length > 0);

      const ids = nodes.map(({ id }) => id);
      for (const { wires = [], scope, links = [] } of nodes) {
        const targets = [...wires.flat(), ...links, ...(Array.isArray(scope) ? scope : [])];
        for (const id of targets) assert.ok(ids.includes(id), `${id} is missing`);
      }
    });

    it(`"${name}" has the settings that the forms save`, () => {
      for (const node of example(name).filter(({ type }) => type.startsWith('tmcl-'))) {
        const form = FORMS.find((it) => `tmcl-${it.node}` === node.type)!;
        const saved = fieldsOf(form).flatMap(({ defaults }) => Object.keys(defaults));
        const present = Object.keys(node).filter((key) => !NOT_SETTINGS.includes(key));
        assert.deepEqual(present.sort(), saved.sort(), `${node.type} ${node.id}`);
      }
    });
  }
});

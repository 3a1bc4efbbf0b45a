import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { ROOT } from './install';
import { example, type FlowNode, type Message, type NodeRed } from './node-red';

/** The names in the import menu. */
export const EXAMPLES = fs
  .readdirSync(path.join(ROOT, 'examples'))
  .map((file) => path.basename(file, '.json'));

/** A flow of the import menu, whose nodes are found by the names that its reader sees. */
export class Example {
  /** May be changed before `deploy`. */
  readonly nodes: FlowNode[];
  private red!: NodeRed;

  constructor(name: string) {
    this.nodes = example(name);
  }

  /** The one node of a type, or of that type and name. */
  node(type: string, name?: string): FlowNode {
    const found = this.nodes.filter((it) => it.type === type && it.name === (name ?? it.name));
    assert.equal(found.length, 1, `nodes of type ${type} and name ${name}`);
    return found[0];
  }

  /** Deploys it alone, or with the flows of `others`, and sees that this has moved nothing. */
  async deploy(red: NodeRed, ...others: Example[]): Promise<this> {
    const examples = [this, ...others];
    await red.deploy([]);
    red.clear();
    await red.deploy(examples.flatMap((it) => it.withProbes()));
    for (const it of examples) {
      it.red = red;
      for (const { id, name } of it.axes()) {
        await red.status(`${id}-state`, /status\.connected/);
        const { moving, position, turns } = await it.machine(name);
        assert.deepEqual({ moving, position, turns }, { moving: false, position: 0, turns: 0 });
      }
    }
    return this;
  }

  press(button: string): void {
    this.red.inject(this.node('inject', button).id);
  }

  /** Takes the oldest message from a node's first output. */
  output(type: string, name?: string): Promise<Message> {
    return this.red.output(this.node(type, name).id);
  }

  /** Takes the next few payloads from a node's first output, with numbers rounded to 0.01. */
  async payloads(count: number, type: string, name?: string): Promise<unknown[]> {
    const payloads = [];
    while (payloads.length < count) payloads.push((await this.output(type, name)).payload);
    return JSON.parse(JSON.stringify(payloads), (_, it) =>
      typeof it === 'number' ? Number(it.toFixed(2)) + 0 : it,
    );
  }

  /** Waits until the status under a Debug node has such a text. */
  async shows(name: string, text: RegExp): Promise<void> {
    await this.red.status(this.node('debug', name).id, text);
  }

  /** The true state of the simulated machine behind an axis, after any `change` to it. */
  async machine(axis?: string, change: object = {}): Promise<Message> {
    const { id } = this.node('tmcl-axis', axis);
    return (await this.red.ask(`${id}-state`, { payload: change })).payload;
  }

  /** Waits until the machine is in such a state. */
  async machineIs(wanted: (state: Message) => boolean, axis?: string): Promise<Message> {
    let state: Message | undefined;
    for (const deadline = Date.now() + 30_000; Date.now() < deadline; await setTimeout(10)) {
      state = await this.machine(axis);
      if (wanted(state)) return state;
    }
    throw new Error(`Timed out while waiting for ${wanted}, at ${JSON.stringify(state)}`);
  }

  private axes(): FlowNode[] {
    return this.nodes.filter(({ type }) => type === 'tmcl-axis');
  }

  /** Only wired outputs are seen, so loose ones get a sink. Each axis gets a simulator node. */
  private withProbes(): FlowNode[] {
    const z = this.node('tab').id;
    const place = { z, x: 0, y: 0 };
    const sink = { ...place, id: `${z}-sink`, type: 'junction', wires: [[]] };
    const wire = (node: FlowNode) =>
      node.type.startsWith('tmcl-') && node.wires
        ? { ...node, wires: node.wires.map((to: string[]) => (to.length ? to : [sink.id])) }
        : node;
    const probes = this.axes().map(({ id: axis }) => {
      return { ...place, id: `${axis}-state`, type: 'tmcl-simulator', axis, wires: [[]] };
    });
    return [...this.nodes, ...probes].map(wire).concat(sink);
  }
}

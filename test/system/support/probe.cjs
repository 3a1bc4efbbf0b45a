/** Runs inside a Node-RED under test: reports what flows do, and takes orders from node-red.ts. */
module.exports = function attachProbe(RED) {
  const report = (kind, event) => process.connected && process.send({ kind, ...event });

  RED.hooks.add('onSend.probe', (deliveries) => {
    // One delivery for each wire; a message counts once for each output.
    const once = deliveries.filter(
      ({ msg, source }, index) =>
        index === deliveries.findIndex((it) => it.msg === msg && it.source.port === source.port),
    );
    for (const { msg, source } of once) {
      const kind = source.node.type === 'catch' ? 'error' : 'output';
      const id = kind === 'error' ? msg.error.source.id : source.id;
      report(kind, { id, port: source.port, msg: { ...msg, req: undefined, res: undefined } });
    }
  });
  RED.events.on('node-status', ({ id, status }) => report('status', { id, status: status ?? {} }));
  RED.events.on('flows:started', () => report('started'));

  const orders = {
    deploy: ({ flows, type }) =>
      RED.runtime.flows.setFlows({ flows: { flows }, deploymentType: type }),
    inject({ messages }) {
      for (const [id, msg] of messages) {
        const node = RED.nodes.getNode(id);
        if (!node) throw new Error(`No node with the id "${id}" is running`);
        node.receive({ ...msg });
      }
    },
  };
  process.on('message', async (order) => {
    try {
      await orders[order.kind](order);
    } catch (error) {
      report('failed', { reason: error.message });
    }
  });
  process.on('disconnect', () => process.kill(process.pid, 'SIGTERM'));
};

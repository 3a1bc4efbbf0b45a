import { asText, type Settings } from '../shared/settings';

const listOf = (value: unknown): unknown[] => (Array.isArray(value) ? value : []);

/** The instance of a subflow names its axis among its variables. What is no axis drops out later. */
function axesOf(nodes: readonly unknown[]): string[] {
  return (nodes as Settings[]).flatMap(({ axis, axes, env }) => {
    const variables = listOf(env).map((it) => (Object(it) as Settings).value);
    return [axis, ...listOf(axes), ...variables].map(asText);
  });
}

/** The ids of the axes that the nodes of the open tab use. */
export function axesOnTab(): string[] {
  return axesOf(RED.nodes.filterNodes({ z: RED.workspaces.active() }));
}

/** Calls back with the axes that the user has turned to, by opening a tab or selecting nodes. */
export function onFocus(listener: (axisIds: string[]) => void, signal: AbortSignal): void {
  const handlers = {
    'workspace:change': () => listener(axesOnTab()),
    'view:selection-changed': ({ nodes = [] }: { nodes?: unknown[] }) => listener(axesOf(nodes)),
  };
  for (const [event, handler] of Object.entries(handlers)) {
    RED.events.on(event, handler);
    signal.addEventListener('abort', () => RED.events.off(event, handler));
  }
}

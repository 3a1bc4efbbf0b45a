/** The plugin's HTML file loads this as a module, and registers what it provides. */
import 'uplot/dist/uPlot.min.css';
import { element } from '../shared/dom';
import { text } from '../shared/text';
import './style/frame.css';
import './style/controls.css';
import './style/machine.css';
import './style/panels.css';
import { Tab } from './tab';

const ID = 'tmcl-sidebar';
const STOP_ACTION = 'tmcl:stop-axis';

const href = new URL('sidebar.css', import.meta.url).href;
document.head.append(element('link', { rel: 'stylesheet', href }));

function plugin(): object {
  const tab = new Tab();
  const show = (): void => RED.sidebar.show(ID);
  const reset = (): void => tab.reset();
  return {
    onadd() {
      RED.sidebar.addTab({
        id: ID,
        label: text('sidebar.label'),
        name: text('sidebar.name'),
        iconClass: 'fa fa-crosshairs',
        content: tab.root,
        // Otherwise an open dialog would shade the Stop button.
        enableOnEdit: true,
      });
      RED.events.on('login', reset);
      RED.actions.add(STOP_ACTION, () => tab.stop());
      const settings = Reflect.get(RED.settings, ID) as { showOnLoad?: boolean } | undefined;
      // After the editor has brought back the tab that it showed last.
      if (settings?.showOnLoad) RED.events.on('flows:loaded', () => setTimeout(show));
    },
    onremove() {
      tab.close();
      RED.events.off('login', reset);
      RED.actions.remove(STOP_ACTION);
      RED.sidebar.removeTab(ID);
    },
  };
}

Object.assign(RED, { tmclSidebar: plugin });

/**
 * Every node's HTML file loads this as a module, which a browser fetches and runs only once.
 *
 * Those files keep `registerType` inline with a literal object, for the flow library's checker,
 * and take all behaviour from here as that object's prototype, since a spread breaks the checker.
 */
import { element } from '../shared/dom';
import { definitionOf } from './definition';
import { FORMS } from './forms';
import { countListUsers } from './list-users';
import './style.css';

const href = new URL('forms.css', import.meta.url).href;
document.head.append(element('link', { rel: 'stylesheet', href }));

FORMS.forEach(countListUsers);
const definitions = new Map(FORMS.map((form) => [form.node, definitionOf(form)]));
Object.assign(RED, { tmclDefinition: (node: string) => definitions.get(node) });

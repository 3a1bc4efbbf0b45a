import { asText, isEnv, type Settings } from '../shared/settings';

/** Holds if every setting that it names has one of the values listed. */
export type Condition = Readonly<Record<string, readonly (string | boolean)[]>>;

export interface FieldOptions {
  /** A Font Awesome name, shown beside the label. */
  readonly icon?: string;
  /** Elsewhere the field is hidden and not checked. */
  readonly when?: Condition;
  readonly unit?: string | ((settings: Settings) => string);
  /** Of a value that is well formed but probably not meant. It does not mark the node. */
  readonly warning?: (settings: Settings) => string | undefined;
}

/** One row of a form. Its texts are in the node's catalogue, under `fields.<name>`. */
export interface Field extends FieldOptions {
  readonly name: string;
  /** What a new node gets: the field's own setting, and any that goes with it. */
  readonly defaults: Settings;
  /** The type of the config node that it points at. */
  readonly configType?: string;
  /** The same for a list of them. */
  readonly listOf?: string;
  /** The values of a choice, each with a text under `options`. */
  readonly options?: readonly string[];
  /** `wide` puts the label above the control, `checkbox` after it. */
  readonly layout?: 'wide' | 'checkbox';
  /** What the field's settings come to, where that is more than a default for each blank one. */
  resolve?(stored: Settings): Settings;
  problem(settings: Settings): string | undefined;
  /** Fills `slot`, which is already in the page. */
  render(slot: HTMLElement, context: RenderContext): Control;
}

export interface RenderContext {
  /** The element id under which Node-RED looks for the setting. */
  readonly id: string;
  readonly settings: Settings;
  /** One of the field's own texts, such as `placeholder`. */
  readonly findText: (key: string) => string | undefined;
}

export interface Control {
  read(): Settings;
  /** Called after every change in the form. */
  refresh?(settings: Settings): void;
  dispose?(): void;
}

export function unitOf({ unit }: FieldOptions, settings: Settings): string {
  return typeof unit === 'function' ? unit(settings) : (unit ?? '');
}

/** `maybe` when it depends on an environment variable: the field is shown but not checked. */
export function holds(condition: Condition | undefined, settings: Settings): boolean | 'maybe' {
  const terms = Object.entries(condition ?? {});
  const known = terms.filter(([name]) => !isEnv(settings[name]));
  const met = known.every(([name, values]) => values.map(String).includes(asText(settings[name])));
  return met && (known.length === terms.length || 'maybe');
}

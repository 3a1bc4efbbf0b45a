import { findText } from '../shared/text';
import { type Field, holds } from './field';
import { isEnv, type Settings, withDefaults } from '../shared/settings';

/** All that the editor knows of one kind of node. */
export interface Form {
  /** The type without `tmcl-`, which also names the node's files and catalogue. */
  readonly node: string;
  readonly fields: readonly Field[];
  /** Settings that only some need, folded away by subject. Their titles are under `groups`. */
  readonly groups?: Readonly<Record<string, readonly Field[]>>;
  /** Rare settings, folded away. */
  readonly more?: readonly Field[];
  /** The label of a node without a name; by default the `name` in its catalogue. */
  label?(settings: Settings): string | undefined;
}

export function fieldsOf({ fields, groups = {}, more = [] }: Form): Field[] {
  return [...fields, ...Object.values(groups).flat(), ...more];
}

/** The settings as the node will see them, with a default for each that is missing. */
export function resolveSettings(form: Form, stored: Settings): Settings {
  return Object.fromEntries(
    fieldsOf(form).flatMap((field) =>
      Object.entries(field.resolve?.(stored) ?? withDefaults(stored, field.defaults)),
    ),
  );
}

export function problemOf(field: Field, settings: Settings): string | undefined {
  return isChecked(field, settings) ? field.problem(settings) : undefined;
}

export function warningOf(field: Field, settings: Settings): string | undefined {
  return isChecked(field, settings) ? field.warning?.(settings) : undefined;
}

function isChecked(field: Field, settings: Settings): boolean {
  return holds(field.when, settings) === true && !isEnv(settings[field.name]);
}

/** A field's text from its node's catalogue, or from the one that all forms share. */
export function fieldText({ node }: Form, { name }: Field, key: string): string | undefined {
  return findText(`${node}.fields.${name}.${key}`) ?? findText(`common.fields.${name}.${key}`);
}

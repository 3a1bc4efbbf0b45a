import type { Settings } from '../shared/settings';

export interface OpenForm {
  /** Of the node that is being edited. */
  readonly id: string;
  read(): Settings;
  /** Enters values as a user would. */
  fill(values: Settings): void;
}

/** By `Form.node`. Several are open when one was reached from another, as a bus from its axis. */
export const openForms = new Map<string, OpenForm>();

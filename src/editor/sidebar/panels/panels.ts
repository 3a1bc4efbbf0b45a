import type { Panel } from '../panel';
import { bus } from './bus';
import { machine } from './machine';
import { move } from './move';
import { parameters } from './parameters';
import { plot } from './plot';
import { reference } from './reference';
import { state } from './state';
import { tuning } from './tuning';

export const PANELS: readonly Panel[] = [
  machine,
  move,
  state,
  plot,
  reference,
  tuning,
  parameters,
  bus,
];

import type { Panel } from '../panel';
import { bus } from './bus';
import { control } from './control';
import { machine } from './machine';
import { move } from './move';
import { parameters } from './parameters';
import { plot } from './plot';
import { positions } from './positions';
import { program } from './program';
import { reference } from './reference';
import { state } from './state';
import { tuning } from './tuning';

export const PANELS: readonly Panel[] = [
  machine,
  move,
  positions,
  control,
  state,
  plot,
  reference,
  tuning,
  parameters,
  program,
  bus,
];

import { editParameter, readParameters } from '../lib/commissioning/parameter-table';
import { storeParameter } from '../lib/parameters/access';
import { applySettings } from '../lib/parameters/apply';
import { backUp } from '../lib/parameters/backup';
import type { Routes } from './axis-route';
import { Body, expectEmpty } from './body';

export const PARAMETER_ROUTES: Routes = {
  'post parameters'({ axis, body, owner }) {
    expectEmpty(body);
    return readParameters(axis, { owner });
  },

  'post set'({ axis, body: input }) {
    const body = new Body(input, ['parameter', 'value', 'allowHazardous']);
    const options = { allowHazardous: body.flag('allowHazardous') };
    return editParameter(axis, body.text('parameter'), body.number('value'), options);
  },

  'post store': ({ axis, body }) =>
    storeParameter(axis, { parameter: new Body(body, ['parameter']).text('parameter') }),

  'post backup'({ axis, body, owner }) {
    expectEmpty(body);
    return backUp(axis, { owner });
  },

  /** Without an owner: half a file is worse than all of it. The file comes as Base64. */
  'post apply'({ axis, body: input }) {
    const body = new Body(input, ['file', 'store', 'dryRun']);
    const options = { store: body.flag('store'), dryRun: body.flag('dryRun') };
    return applySettings(axis, Buffer.from(body.text('file'), 'base64'), options);
  },
};

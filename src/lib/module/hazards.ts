import { TmclError } from '../errors';
import type { Model } from '../models/model';
import { findParameter, type Parameter } from '../models/parameter';
import { GLOBAL_PARAMETERS } from '../models/tmcm-1140-parameters';
import type { Command } from '../protocol/command';
import { Control, Op } from '../protocol/instructions';

const HAZARDS = {
  link: 'can cut the link to the module',
  erase: 'can erase what the module has stored',
  current: 'can double the motor current',
};

/** Refuses a command that needs its user's opt-in. */
export function refuseHazard(command: Command, model: Model): void {
  const hazard = describeHazard(command, model);
  if (!hazard) return;
  throw new TmclError('TMCL_INVALID_CONFIG', `${hazard}. Turn on allowHazardous if you mean it.`);
}

function describeHazard(command: Command, model: Model): string | undefined {
  if (command.opcode === Control.factoryReset) {
    return 'A factory reset erases all stored settings, the address included';
  }
  const parameter = writtenBy(command, model);
  return parameter?.hazard && `Writing ${parameter.name} ${HAZARDS[parameter.hazard]}`;
}

function writtenBy({ opcode, type, motor }: Command, model: Model): Parameter | undefined {
  if (opcode === Op.SAP || opcode === Op.AAP) return findParameter(model.axisParameters, type);
  if (opcode !== Op.SGP && opcode !== Op.AGP) return undefined;
  // Most are the same on every module, so they are guarded on one without a table too.
  return [...model.globalParameters, ...GLOBAL_PARAMETERS].find(
    ({ number, bank }) => number === type && bank === motor,
  );
}

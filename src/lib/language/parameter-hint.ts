import { findParameter, type Parameter } from '../models/parameter';
import { builtInNames } from './built-in-names';
import { didYouMean } from './suggestion';

/** Ends a sentence about an unknown parameter name: what may have been meant, or what to do. */
export function parameterHint(name: string, table: readonly Parameter[]): string {
  // Trinamic's own names, such as MaxCurrent, are no near miss of ours.
  const vendorName = builtInNames().get(name.toLowerCase().replace(/^(ap)?/, 'ap'));
  const axisParameters = table.filter(({ bank }) => bank === undefined);
  const meant = vendorName && findParameter(axisParameters, vendorName.value);
  const names = table.map((parameter) => parameter.name);
  return didYouMean(meant?.name ?? name, names) || '. Check the spelling, or give its number.';
}

/** Writes docs/parameters.md from the model tables and the English text: `npm run docs`. */
import { readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { format, resolveConfig } from 'prettier';
import { MODELS, TMCM_1140 } from '../src/lib/models/catalogue';
import { LAST_STORABLE_VARIABLE, type Model } from '../src/lib/models/model';
import type { Parameter } from '../src/lib/models/parameter';
import { INT32_MAX, INT32_MIN } from '../src/lib/protocol/command';
import { Bank } from '../src/lib/protocol/parameter-numbers';

interface ParameterText {
  readonly meaning: string;
  readonly values?: Record<string, string>;
  readonly bits?: Record<string, string>;
}

interface Texts {
  readonly parameters: Record<string, ParameterText>;
  readonly groups: Record<string, string>;
  readonly quantities: Record<string, string>;
}

const ROOT = path.join(__dirname, '..');
export const PAGE = path.join(ROOT, 'docs/parameters.md');
const TEXTS = JSON.parse(
  readFileSync(path.join(ROOT, 'locales/en-US/parameters.json'), 'utf8'),
) as Texts;

const INTRODUCTION = `# Parameters

<!-- Written by scripts/parameter-docs.ts. Change the tables or the English text, then run "npm run docs". -->

Nodes and programs take a parameter by its number or by its name, in any letter case. Ranges are raw values. They come
from Trinamic's manuals and code, many of them for sibling modules, and were not checked on hardware.

Access is R for read, W for write and E for storable in EEPROM. An axis parameter is stored only when you ask. In bank 0
every write to an E parameter goes to EEPROM. A name marked † is not in the manual of firmware V1.19, so an old module
may lack it. The tables of models other than the TMCM-1140 are not complete.

Bank 2 holds the user variables 0 to 255, each a signed 32-bit number. Variables 0 to ${LAST_STORABLE_VARIABLE} can be stored.`;

function textOf<T>(texts: Record<string, T>, key: string): T {
  const text = texts[key];
  if (text === undefined) throw new Error(`locales/en-US/parameters.json has no text for ${key}`);
  return text;
}

function range({ min, max, allowed, quantity }: Parameter): string {
  const limits = min === INT32_MIN && max === INT32_MAX ? 'signed 32 bit' : `${min} to ${max}`;
  const values = allowed?.join(', ') ?? limits;
  return quantity ? `${values} (${textOf(TEXTS.quantities, quantity)})` : values;
}

function meaning({ name }: Parameter): string {
  const { meaning, values = {}, bits = {} } = textOf(TEXTS.parameters, name);
  return [
    meaning,
    ...Object.entries(values).map(([value, text]) => `${value}: ${text}`),
    ...Object.entries(bits).map(([bit, text]) => `Bit ${bit}: ${text}`),
  ].join('<br>');
}

/** Unpadded, since Prettier would stretch every row to the longest meaning. */
function table(parameters: readonly Parameter[]): string {
  const rows = parameters.map((parameter) => {
    const { number, name, newerFirmware, access } = parameter;
    const label = `\`${name}\`${newerFirmware ? ' †' : ''}`;
    return `| ${number} | ${label} | ${access} | ${range(parameter)} | ${meaning(parameter)} |`;
  });
  const head = ['| No. | Name | Access | Range | Meaning |', '| --- | --- | --- | --- | --- |'];
  return ['<!-- prettier-ignore -->', ...head, ...rows].join('\n');
}

function kindOf({ bank, group }: Parameter): string {
  if (bank === undefined) return `Axis: ${textOf(TEXTS.groups, group)}`;
  return bank === Bank.interrupts ? `Global, bank ${bank}: interrupts` : `Global, bank ${bank}`;
}

const parametersOf = (model: Model): Parameter[] =>
  [...model.axisParameters, ...model.globalParameters].filter(({ absent }) => !absent);

function mainSection(): string[] {
  const parameters = parametersOf(TMCM_1140);
  return [
    `## ${TMCM_1140.name}`,
    ...[...new Set(parameters.map(kindOf))].flatMap((kind) => [
      `### ${kind}`,
      table(parameters.filter((parameter) => kindOf(parameter) === kind)),
    ]),
  ];
}

/** Only how a model differs from the TMCM-1140. */
function differences(model: Model): string {
  const base = parametersOf(TMCM_1140);
  const own = parametersOf(model);
  const missing = base.filter(({ name }) => !own.some((parameter) => parameter.name === name));
  const changed = own.filter((parameter) => !base.some((b) => table([b]) === table([parameter])));
  const names = missing.map(({ name }) => `\`${name}\``).join(', ');
  return [
    `As the ${TMCM_1140.name}${missing.length > 0 ? `, without ${names}` : ''}.`,
    ...(changed.length > 0 ? ['These are added or differ:', table(changed)] : []),
  ].join('\n\n');
}

/** Models with the same parameters share a section. */
function otherSections(): string[] {
  const namesByText = new Map<string, string[]>();
  for (const model of MODELS.filter((model) => model !== TMCM_1140)) {
    const text = differences(model);
    namesByText.set(text, [...(namesByText.get(text) ?? []), model.name]);
  }
  return [...namesByText].flatMap(([text, names]) => [`## ${names.join(', ')}`, text]);
}

export async function parameterPage(): Promise<string> {
  const page = [INTRODUCTION, ...mainSection(), ...otherSections()].join('\n\n');
  return format(page, { ...(await resolveConfig(PAGE)), filepath: PAGE });
}

if (require.main === module) void parameterPage().then((page) => writeFileSync(PAGE, page));

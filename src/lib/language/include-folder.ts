import { existsSync, readdirSync, readFileSync, realpathSync, statSync } from 'node:fs';
import path from 'node:path';
import { TmclError } from '../errors';
import { Limit, SOURCE_TOO_LARGE } from './limits';
import { type IncludeReader, PATH_SEPARATOR } from './source-reader';
import { decodeSource } from './source-text';

/** Throws if a path may not be looked at. */
type Guard = (file: string) => void;

function refusal(reason: string): TmclError {
  return new TmclError('TMCL_INVALID_INPUT', reason);
}

/** Sizes the file up first, so that a huge one or a pipe is not read at all. */
export function readSmallFile(file: string): Buffer {
  const stats = statSync(file);
  if (!stats.isFile()) throw refusal('It is not a regular file');
  if (stats.size > Limit.sourceBytes) throw refusal(SOURCE_TOO_LARGE);
  return readFileSync(file);
}

/** Programs come from Windows, where the letter case of a name does not matter. */
function findEntry(folder: string, name: string): string | undefined {
  if (!statSync(folder).isDirectory()) return undefined;
  if (name === '..' || name === '.') return name;
  const fold = (text: string): string => text.normalize().toLowerCase();
  const wanted = fold(name);
  const matches = readdirSync(folder).filter((entry) => fold(entry) === wanted);
  if (matches.includes(name)) return name;
  if (matches.length > 1) throw refusal(`it could be ${matches.join(' or ')}`);
  return matches[0];
}

/** Walks one step at a time, so that the guard speaks before anything beyond it is listed. */
function findFile(folder: string, name: string, guard: Guard): string | undefined {
  const { root } = path.parse(name);
  let file = root || folder;
  guard(file);
  for (const part of name.slice(root.length).split(PATH_SEPARATOR)) {
    const entry = findEntry(file, part);
    if (entry === undefined) return undefined;
    file = path.join(file, entry);
    if (!existsSync(file)) return undefined;
    guard(file);
  }
  return file;
}

function includes(folders: readonly string[], guard: Guard): IncludeReader {
  return (name, from) => {
    const searched = new Set(from === undefined ? folders : [path.dirname(from), ...folders]);
    for (const folder of searched) {
      if (!existsSync(folder)) throw refusal(`the include folder ${folder} does not exist`);
      const file = findFile(folder, name, guard);
      if (file !== undefined) return { file, source: decodeSource(readSmallFile(file)) };
    }
    if (path.isAbsolute(name)) throw refusal('there is no such file');
    const places = new Set(Array.from(searched, (folder) => path.resolve(folder)));
    throw refusal(`there is no such file in ${[...places].join(' or ')}`);
  };
}

/**
 * For source that arrives in a message. Looks beside the including file and then in `folder`, and
 * reads nothing outside `folder`, whether through `..`, an absolute path or a link.
 */
export function folderIncludes(folder: string): IncludeReader {
  if (!folder.trim()) throw new TmclError('TMCL_INVALID_CONFIG', 'The include folder is blank');
  return includes([folder], (file) => {
    const relative = path.relative(realpathSync(folder), realpathSync(file));
    if (relative.split(path.sep)[0] === '..' || path.isAbsolute(relative)) {
      throw refusal('only a relative path that stays inside the include folder is allowed');
    }
  });
}

/** For a user's own files: the same search, but an include may lie anywhere. */
export function unconfinedIncludes(...folders: string[]): IncludeReader {
  return includes(folders, () => undefined);
}

/** What the language tools take at most. Each is far beyond any real program. */
export const Limit = {
  /** With everything that the source includes. */
  sourceBytes: 2 ** 20,
  /** Eight times the memory of a TMCM-1140. */
  instructions: 16_384,
  includes: 256,
  /** Of one include's path: what Windows allows. */
  pathCharacters: 260,
  /** Of all includes' paths together, since each part costs the listing of a folder. */
  pathParts: 512,
  /** Of brackets, of includes, and of constants that wait for later ones. */
  nesting: 32,
  /** Of each severity. */
  diagnostics: 100,
  commandCharacters: 1000,
} as const;

export const SOURCE_TOO_LARGE = 'The source is larger than 1 MB, which no TMCL program is';

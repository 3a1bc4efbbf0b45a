/** Pairs of letters to compare for one word, which keeps the search quick in generated source. */
const MOST_COMPARISONS = 100_000;

/** Insertions, deletions, changes and swaps of neighbours. */
function editDistance(a: string, b: string): number {
  let beforeLast: number[] = [];
  let last = Array.from({ length: b.length + 1 }, (_, j) => j);
  for (let i = 1; i <= a.length; i++) {
    const row = [i];
    for (let j = 1; j <= b.length; j++) {
      const swapped = a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1];
      row[j] = Math.min(
        (last[j] ?? Infinity) + 1,
        (row[j - 1] ?? Infinity) + 1,
        (last[j - 1] ?? Infinity) + (a[i - 1] === b[j - 1] ? 0 : 1),
        swapped ? (beforeLast[j - 2] ?? Infinity) + 1 : Infinity,
      );
    }
    [beforeLast, last] = [last, row];
  }
  return last[b.length] ?? Infinity;
}

/** `. Did you mean X?` for the candidate nearest to `word`, or nothing if none is near. */
export function didYouMean(word: string, candidates: readonly string[]): string {
  let comparisons = 0;
  let nearest: string | undefined;
  let toBeat = word.length > 5 ? 3 : 2;
  for (const candidate of candidates) {
    if (Math.abs(candidate.length - word.length) >= toBeat) continue;
    comparisons += word.length * candidate.length;
    if (comparisons > MOST_COMPARISONS) break;
    const distance = editDistance(word.toLowerCase(), candidate.toLowerCase());
    if (distance < toBeat) [nearest, toBeat] = [candidate, distance];
  }
  return nearest === undefined ? '' : `. Did you mean ${nearest}?`;
}

/** More than any line that we read, so that endless noise takes no memory. */
const LONGEST_LINE = 64;

/** Cuts a byte stream into lines of text. Of an overlong line only the end is kept. */
export class LineSplitter {
  private unfinished = '';

  constructor(private readonly lineEnd: RegExp) {}

  push(bytes: Buffer): string[] {
    const pieces = (this.unfinished + bytes.toString('latin1')).split(this.lineEnd);
    const lines = pieces.map((line) => line.slice(-LONGEST_LINE));
    this.unfinished = lines.pop() ?? '';
    return lines;
  }

  clear(): void {
    this.unfinished = '';
  }
}

/** A call takes a whole time-out, so stray replies may cause only one in this long. */
const REST_MS = 10_000;
/** One short call may have lost a reply, or two equal replies may have gone out as one. */
const SHORT_CALLS = 3;

/**
 * Counts the modules that answer under one CAN id, by the replies to a fence. Where there are
 * several, each request waits for a fence that all have answered, so that the reply of a slower
 * one is never taken for the next answer. Pure.
 */
export class RollCall {
  modules = 1;
  /** A reply has come that the count does not explain. */
  isInDoubt = false;
  private opcode: number | undefined;
  private replies = 0;
  private isRepeated = false;
  private shortCalls = 0;
  private restUntilMs = -Infinity;

  get isDue(): boolean {
    return this.isInDoubt || this.modules > 1;
  }

  /** A reply has come for which no frame was waiting. */
  noteSurplus(opcode: number | undefined, nowMs: number): void {
    this.isInDoubt ||= this.modules > 1 ? opcode === this.opcode : nowMs >= this.restUntilMs;
  }

  /** @param isRepeated An earlier fence may still be answered, so the replies prove no count. */
  begin(opcode: number, isRepeated: boolean): void {
    this.opcode = opcode;
    this.isRepeated = isRepeated;
    this.replies = 0;
  }

  /** Takes a reply to the fence, and says whether it is the last to wait for. */
  hear(): boolean {
    this.replies++;
    if (!this.isDue) return true;
    if (this.isInDoubt || this.isRepeated || this.replies < this.modules) return false;
    this.shortCalls = 0;
    return true;
  }

  /** The fence was answered, and its time is up. */
  end(nowMs: number): void {
    if (this.isRepeated) return;
    this.isInDoubt = false;
    if (this.replies < this.modules && ++this.shortCalls < SHORT_CALLS) return;
    if (this.modules === 1) this.restUntilMs = nowMs + REST_MS;
    this.modules = this.replies;
    this.shortCalls = 0;
  }
}

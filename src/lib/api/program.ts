import type { Axis } from '../axis/axis';
import type { CallOptions } from '../jobs/axis-parts';
import { disassemble } from '../language/disassembler';
import {
  type ProgramStatus,
  programStatus,
  resetProgram,
  runProgram,
  stepProgram,
  stopProgram,
  uploadProgram,
} from '../program/control';
import { downloadProgram, type DownloadResult, type Progress } from '../program/download';
import { type Abortable, abortable } from './abort';

export interface DownloadOptions extends Abortable {
  /** Start it afterwards, unless that very program is running already (false). */
  readonly run?: boolean;
  /** Whether the module starts it at power-up (as it was). */
  readonly autostart?: boolean;
  /** The only folder that `#include` may read from. */
  readonly includeFolder?: string;
  readonly onProgress?: (progress: Progress) => void;
}

/** The stored program of an axis's module. A signal cancels a call, and stops no program. */
export interface TmclProgram {
  /** Takes source as text or bytes, or a binary file. */
  download(content: string | Uint8Array, options?: DownloadOptions): Promise<DownloadResult>;
  /** Gives source that assembles to the same bytes. */
  upload(options?: Abortable): Promise<string>;
  /** From an address (0), or from where it stands. */
  run(options?: Abortable & { readonly from?: number | 'continue' }): Promise<void>;
  step(options?: Abortable): Promise<void>;
  /** Also stops every motor of the module. */
  stop(): Promise<void>;
  /** The same, and goes back to the beginning. */
  reset(): Promise<void>;
  status(options?: Abortable): Promise<ProgramStatus>;
}

export function publicProgram(axis: Axis): TmclProgram {
  const onWarning = (text: string): void => axis.warned.emit(text);
  const plain =
    <T>(work: (axis: Axis, call: CallOptions) => Promise<T>) =>
    (options?: Abortable) =>
      abortable(axis, options, (call) => work(axis, call));
  return {
    download: (content, options) =>
      abortable(axis, options, (it) => downloadProgram(axis, content, { ...it, onWarning })),
    upload: plain((_, call) => uploadProgram(axis, call).then(disassemble)),
    run: (options) => abortable(axis, options, (it) => runProgram(axis, it)),
    step: plain(stepProgram),
    stop: () => stopProgram(axis),
    reset: () => resetProgram(axis),
    status: plain(programStatus),
  };
}

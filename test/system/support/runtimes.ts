import { execFileSync } from 'node:child_process';
import path from 'node:path';

/** A release of Node, with the npm beside it. */
export interface Runtime {
  node: string;
  /** Such as `24.16.0`. */
  version: string;
  major: number;
}

const given = process.env.TMCL_TEST_NODES?.split(path.delimiter);
if (!given) {
  console.warn(
    `Testing on Node ${process.versions.node} alone. For more, list their binaries in TMCL_TEST_NODES, as .ci/run does.`,
  );
}

/** The oldest first. */
export const RUNTIMES: Runtime[] = (given ?? [process.execPath])
  .map((node) => {
    const version = `${execFileSync(node, ['-p', 'process.versions.node'])}`.trim();
    return { node, version, major: parseInt(version) };
  })
  .sort((a, b) => a.major - b.major);

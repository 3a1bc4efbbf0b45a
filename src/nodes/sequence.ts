import { randomUUID } from 'node:crypto';
import type { NodeAPI, NodeMessage } from 'node-red';
import { TmclError, toError } from '../lib/errors';
import { takeTicket } from '../lib/module/sequencer';
import { checkAxes, checkSequenceOptions, type SequenceOptions } from '../lib/sequence/options';
import { endOwedPulses } from '../lib/sequence/pulse';
import { type ReachedPoint, runSequence } from '../lib/sequence/sequence';
import type { Attachment } from './shared/attachment';
import { AxisFollower } from './shared/axis-follower';
import { Inbox, type Values } from './shared/inbox';
import { registerNode } from './shared/register';
import type { Settings } from './shared/settings';
import { failure, figure, word } from './shared/status';
import { evaluator, PAYLOAD } from './shared/typed-input';

type Send = (outputs: (NodeMessage | null)[]) => void;
type Done = (error?: Error) => void;
type Parts = { readonly id?: unknown; readonly index?: unknown } | null | undefined;

const PARTS_PREFIX = 'tmcl-sequence:';

function sequenceOptions(settings: Settings): SequenceOptions {
  const pulsePort = settings.text('pulsePort');
  return {
    together: settings.flag('together', false),
    settleMs: settings.number('settle', { unit: 'ms' }),
    pulsePort,
    pulseMs: pulsePort === undefined ? undefined : settings.number('pulse', { unit: 'ms' }),
    advanceTimeoutMs: waitsForMessage(settings) ? settings.durationMs('advanceTimeout') : undefined,
    repeat: settings.number('repeat', { whole: true }),
  };
}

function waitsForMessage(settings: Settings): boolean {
  return settings.choice('advance', ['auto', 'message']) === 'message';
}

/** The runs of one node on its axes as they are deployed now. */
class Runner {
  private readonly options: SequenceOptions;
  private readonly waits: boolean;
  private readonly inbox: Inbox;
  private runs = 0;
  private awaited: { readonly id: string; readonly index: number; advance(): void } | undefined;
  /** Of the run that has the axes. */
  private progress: { readonly id: string; reached: number; readonly count: number } | undefined;

  constructor(
    private readonly RED: NodeAPI,
    settings: Settings,
    private readonly to: Attachment,
  ) {
    this.options = sequenceOptions(settings);
    this.waits = waitsForMessage(settings);
    checkSequenceOptions(this.options);
    checkAxes(to.all.map(({ axis }) => axis));
    this.inbox = new Inbox([['points', evaluator(RED, to.node, settings, 'points', PAYLOAD)]]);
    to.owner.onEnd((reason) => this.inbox.failAll(reason));
    for (const { axis } of to.all) {
      endOwedPulses(axis.module);
      to.owner.onEnd(axis.motor.stateChanged.on(() => this.showProgress()));
    }
  }

  /** A second copy, or one from a run that has ended, is not waited for. */
  takeBack(parts: Parts): void {
    const { awaited } = this;
    if (awaited && parts?.id === awaited.id && parts.index === awaited.index) awaited.advance();
  }

  accept(msg: NodeMessage, send: Send, done: Done): void {
    const { to } = this;
    // Taken now, so that a stop also overtakes a message whose points are still being worked out.
    const ticket = takeTicket();
    this.inbox.accept(msg, (values) => {
      this.run(msg, values, ticket, send).then(
        () => done(),
        (thrown: unknown) => {
          const error = toError(thrown);
          to.show(failure(error));
          msg.tmcl = to.details();
          done(error);
        },
      );
    });
  }

  private async run(
    msg: NodeMessage,
    values: Values | Error,
    ticket: number,
    send: Send,
  ): Promise<void> {
    const { to } = this;
    if (values instanceof Error) throw values;
    if (this.waits && this.runs > 0) {
      const text = `A run is under way, and this message is none of its points. Keep msg.parts on a point's way back, and stop the run before you send another list.`;
      throw new TmclError('TMCL_INVALID_INPUT', text);
    }
    const id = PARTS_PREFIX + randomUUID();
    this.runs++;
    const result = await runSequence(
      to.all.map(({ axis }) => axis),
      values.points,
      {
        ...this.options,
        ticket,
        owner: to.owner,
        onStart: (count) => {
          this.progress = { id, reached: 0, count };
          this.showProgress();
        },
        onPoint: (point) => this.announce(id, point, msg, send),
      },
    ).finally(() => {
      this.runs--;
      if (this.progress?.id === id) this.progress = undefined;
    });
    if (result.outcome === 'interrupted') {
      if (!this.progress) to.show(word(result.reason, 'yellow', 'ring'));
      msg.tmcl = to.details({ reason: result.reason });
      send([null, msg]);
    } else {
      to.show(word('done', 'green'));
      msg.payload = result.value;
      msg.tmcl = to.details();
      send([msg]);
    }
  }

  private announce(
    runId: string,
    point: ReachedPoint,
    msg: NodeMessage,
    send: Send,
  ): Promise<void> | undefined {
    const { RED, to } = this;
    const { position, index, count, round } = point;
    // Each round is a sequence of its own to a Join node, which gives the outer parts back.
    const id = `${runId}:${round}`;
    const parts = { id, index, count, type: 'array', ...(msg.parts ? { parts: msg.parts } : {}) };
    const own = {
      payload: position,
      parts,
      point: { ...point, position: structuredClone(position) },
      tmcl: to.details(),
    };
    const answer = this.waits
      ? new Promise<void>((advance) => (this.awaited = { id, index, advance }))
      : undefined;
    this.progress = { id: runId, reached: index + 1, count };
    this.showProgress();
    send([null, null, RED.util.cloneMessage({ ...msg, ...own })]);
    return answer;
  }

  private showProgress(): void {
    const { progress } = this;
    if (!progress) return;
    const text = this.RED._('tmcl.status.progress', { at: progress.reached, of: progress.count });
    const isPaused = this.to.all.some(({ axis }) => axis.state === 'paused');
    this.to.show(isPaused ? word('state.paused', 'yellow', 'ring') : figure(text, 'blue'));
  }
}

export = (RED: NodeAPI): void => {
  registerNode(RED, 'tmcl-sequence', (node, settings) => {
    const follower = new AxisFollower(RED, node, settings, {
      axisIds: () => (settings.list('axes') ?? []).map((id) => String(id).trim()),
      setUp: (to) => new Runner(RED, settings, to),
    });
    node.on('input', (msg, send, done) => {
      const { current } = follower;
      const parts = msg.parts as Parts;
      if (typeof parts?.id === 'string' && parts.id.startsWith(PARTS_PREFIX)) {
        if (current instanceof Runner) current.takeBack(parts);
        done();
      } else if (current instanceof Error) done(current);
      else current.accept(msg, send, done);
    });
  });
};

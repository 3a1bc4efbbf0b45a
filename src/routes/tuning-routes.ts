import { type Course, proposeCourse } from '../lib/commissioning/tuning/course';
import {
  checkThreshold,
  tune,
  TUNING_TERM_MS,
  type TuningOptions,
} from '../lib/commissioning/tuning/tune';
import { TmclError } from '../lib/errors';
import type { Call, Routes } from './axis-route';
import { Body, expectEmpty } from './body';
import type { LeaseReply } from './replies';

const FIELDS = ['ticket', 'lease', 'confirmed', 'from', 'to', 'velocity'] as const;

export const TUNING_ROUTES: Routes = {
  'post course'({ axis, body }) {
    expectEmpty(body);
    return proposeCourse(axis);
  },

  'post tune': (call) =>
    run(call, new Body(call.body, FIELDS), (course, options) => tune(call.axis, course, options)),

  'post check'(call) {
    const body = new Body(call.body, [...FIELDS, 'threshold']);
    const threshold = body.number('threshold');
    return run(call, body, (course, options) =>
      checkThreshold(call.axis, { ...course, threshold }, options),
    );
  },
};

/** Answers when the run is over, so that a closed page ends it at once. */
async function run(
  { axis, bench, owner }: Call,
  body: Pick<Body<(typeof FIELDS)[number]>, 'number' | 'flag' | 'lease' | 'ticket'>,
  work: (course: Course, options: TuningOptions) => Promise<unknown>,
): Promise<LeaseReply<unknown>> {
  const terms = { id: body.lease('lease'), termMs: TUNING_TERM_MS, owner };
  const course = {
    from: body.number('from', axis.scale.positionUnit),
    to: body.number('to', axis.scale.positionUnit),
    velocity: body.number('velocity', axis.scale.velocityUnit),
  };
  if (!body.flag('confirmed')) {
    throw new TmclError('TMCL_INVALID_INPUT', 'Confirm first that the motor may turn.');
  }
  bench.tickets.check(body.ticket('ticket'));
  const result = await bench.leases.hold(terms, (life) =>
    bench.showProgress((onProgress) => work(course, { life, onProgress })),
  );
  return { result };
}

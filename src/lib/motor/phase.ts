/** What the motor does when no motion of ours has it. Only a sample leads to `resting`. */
type Unowned = 'unknown' | 'resting' | 'foreign';

/** What the shaft does, whoever is about to command it. */
export type Activity = Unowned | 'running' | 'braking';

export type Phase<M> =
  /** `unknown`: it may be turning. `foreign`: it is, for a program, another host or an old deploy. */
  | { readonly is: Unowned }
  /** A motion has the motor, and its next command is still to be sent. */
  | { readonly is: 'starting'; readonly motion: M; readonly over: Unowned | 'running' }
  | { readonly is: 'running'; readonly motion: M }
  /** Its motion, if any, goes on from standstill, as after a pause. */
  | { readonly is: 'braking'; readonly from: 'running' | 'fault' | 'unowned'; readonly motion?: M };

export type PhaseEvent<M> =
  /** A motion begins, or is about to send another command. */
  | { readonly is: 'taken'; readonly motion: M }
  | { readonly is: 'commanded' | 'stopped' | 'failed' | 'ended' | 'doubted' }
  /** `standing` and `turning` are samples; `arrived` is a sample at the end of our own order. */
  | { readonly is: 'standing' | 'turning' | 'arrived' };

export function nextPhase<M>(phase: Phase<M>, event: PhaseEvent<M>): Phase<M> {
  const motion = 'motion' in phase ? phase.motion : undefined;
  const under = activity(phase);
  const unowned = (is: Unowned): Phase<M> => {
    if (is === under) return phase;
    return motion ? { is: 'starting', motion, over: is } : { is };
  };
  const isOurs = under === 'running' || under === 'braking';
  switch (event.is) {
    case 'taken':
      if (phase.is === 'braking' || phase.is === 'starting')
        return { ...phase, motion: event.motion };
      return { is: 'starting', motion: event.motion, over: phase.is };
    case 'commanded':
      return phase.is === 'starting' ? { is: 'running', motion: phase.motion } : phase;
    case 'stopped':
      if (phase.is === 'braking') return phase;
      return { is: 'braking', from: isOurs ? 'running' : 'unowned', motion };
    case 'failed':
      return { is: 'braking', from: 'fault', motion };
    case 'ended':
      if (phase.is === 'braking') return { is: 'braking', from: phase.from };
      return { is: isOurs ? 'foreign' : under };
    case 'arrived':
      return unowned('resting');
    case 'standing':
      return isOurs ? phase : unowned('resting');
    case 'turning':
      return isOurs ? phase : unowned('foreign');
    case 'doubted':
      return under === 'running' ? phase : unowned('unknown');
  }
}

export function activity<M>(phase: Phase<M>): Activity {
  return phase.is === 'starting' ? phase.over : phase.is;
}

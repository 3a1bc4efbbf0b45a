import { control } from '../../../../src/lib/axis/control';
import { AP } from '../../../../src/lib/protocol/parameter-numbers';
import { axis, ms, oneOf, rarely } from './fields';
import { noteStop } from './motions';

/** Each is mostly undone a little later, or hardly a motion would be left. */
export const CONTROL_STEPS = {
  disable: {
    weight: 2,
    theme: 'controls',
    fields: { axis, ms, releases: rarely(2, true) },
    play(rig, { ms: forMs = 0, releases }) {
      const { world, history, shaft } = rig;
      noteStop(rig);
      // A program that may be running is stopped too, with all motors of its module.
      for (const sibling of rig.board.rigs) sibling.history.note('siblingDisabled');
      history.set('disabled', true);
      if (releases) history.note('release');
      const call = act(rig, releases ? 'release' : 'disable', { span: 'stopping' });
      call.check = () => {
        if (!releases || history.since(call.atMs, 'enable', 'cut')) return;
        if (shaft.register(AP.chopperOffTime) !== 0) rig.broken(5, 'a release left the coils on');
      };
      undoAfter(rig, forMs, () => enable(rig));
      world.noteLoad();
    },
  },

  pause: {
    weight: 4,
    theme: 'controls',
    fields: { axis, ms },
    play(rig, { ms: forMs = 0 }) {
      rig.checks.controls.hold('pause');
      act(rig, 'pause', { span: 'stopping' });
      undoAfter(rig, forMs, () => resume(rig));
    },
  },

  override: {
    weight: 3,
    theme: 'controls',
    fields: { axis, ms, percent: oneOf(0, 35, 70, 100, 130, 200) },
    play(rig, { ms: forMs = 0, percent }) {
      override(rig, percent);
      if (percent < 50) undoAfter(rig, forMs, () => override(rig, 100));
    },
  },
};

export function enable(rig) {
  rig.history.set('disabled', false);
  act(rig, 'enable', { span: 'enable' });
}

function resume(rig) {
  rig.checks.controls.lift('pause');
  act(rig, 'resume');
}

function override(rig, percent) {
  const { controls } = rig.checks;
  if (percent === 0) controls.hold('override');
  else controls.override(percent / 100);
  act(rig, 'override', { value: percent, span: percent === 0 ? 'stopping' : undefined });
}

function act(rig, action, traits = {}) {
  const start = () => control(rig.axis, action, { percent: traits.value });
  return rig.world.call(rig, { kind: action, ...traits }, start);
}

function undoAfter(rig, forMs, undo) {
  const { world } = rig;
  const action = () => (world.isDeploying ? undoAfter(rig, 50, undo) : undo());
  world.later(forMs, action, undo);
}

import { runProgram, stopProgram } from '../../../../src/lib/program/control';
import { downloadProgram } from '../../../../src/lib/program/download';
import { formatCommand } from '../../../../src/lib/protocol/mnemonic';
import { Status } from '../../../../src/lib/protocol/status';
import { PROGRAMS } from '../machine/programs';
import { axis, oneOf, rarely } from './fields';
import { MOTION_STEPS, noteStop } from './motions';

export const PROGRAM_STEPS = {
  runProgram: {
    weight: 3,
    theme: 'programs',
    fields: { axis },
    play(rig) {
      // The registers are read anew.
      rig.lineTime.noteBusy(2);
      rig.board.rigs[0].history.note('run');
      rig.world.call(rig, { kind: 'run' }, () => runProgram(rig.axis, { owner: rig.owner }));
    },
  },

  stopProgram: {
    weight: 2,
    theme: 'programs',
    fields: { axis },
    play(rig) {
      for (const sibling of rig.board.rigs) noteStop(sibling);
      const call = rig.world.call(rig, { kind: 'stop' }, () => stopProgram(rig.axis));
      for (const { history } of rig.board.rigs) history.begin('stopping');
      call.onEnd = () => rig.board.rigs.forEach(({ history }) => history.end('stopping'));
    },
  },

  /** A download needs a module at rest, so the step first gives it some time for that. */
  download: {
    weight: 2,
    theme: 'programs',
    fields: { axis, program: oneOf(...Object.keys(PROGRAMS)), stopAfter: rarely(2, 1, 2, 3) },
    async play(rig, { program: name, stopAfter }) {
      const { world, board } = rig;
      await world.pause(300, () => board.rigs.every(({ history }) => !history.isOn('motion')));
      const program = PROGRAMS[name](rig.motor);
      const source = program.map((it) => formatCommand(it)).join('\n');
      const traits = { kind: 'download', program, needsRest: true };
      const call = world.call(rig, traits, () =>
        downloadProgram(rig.axis, source, { owner: rig.owner }),
      );
      board.witness.downloads.push(call);
      world.lineTime.noteBusy();
      for (const { history } of board.rigs) history.begin('download');
      let stored = 0;
      const unsubscribe = world.line.served.on(({ address, status }) => {
        if (address !== board.address || status !== Status.stored || ++stored !== stopAfter) return;
        world.later(0, () => world.isDeploying || MOTION_STEPS.stop.play(rig, {}));
      });
      call.onEnd = () => {
        unsubscribe();
        world.lineTime.noteBusy(1);
        for (const { history } of board.rigs) history.end('download');
      };
    },
  },
};

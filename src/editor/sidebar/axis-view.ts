import { messageOf } from '../../lib/errors';
import type { Lifetime } from '../../lib/async/lifetime';
import type { LiveReply } from '../../routes/replies';
import { AdminError } from '../shared/admin';
import { text } from '../shared/text';
import { div } from './controls';
import { Units } from './format';
import type { Header } from './header';
import { Section } from './panel';
import { PANELS } from './panels/panels';
import { poll } from './poll';
import { Session } from './session';

const NOT_FOUND = 404;
const LOOK_MS = 100;
/** With no answer for this long, what is shown counts as out of date. */
const STALE_MS = 2000;

/** The panels of one axis, kept up to date while they are in sight. */
export class AxisView {
  readonly root = div('tmcl-panels');
  readonly session: Session;
  private built: { readonly shape: string; readonly units: Units } | undefined;
  private sections: Section[] = [];
  private isReady = false;

  constructor(
    axisId: string,
    private readonly header: Header,
  ) {
    this.session = new Session(axisId);
  }

  watch(inSight: Lifetime): void {
    inSight.onEnd(() => {
      // Nothing runs on where its Stop button cannot be seen.
      this.session.letGo();
      for (const section of this.sections) section.setInSight(false);
    });
    poll(inSight, LOOK_MS, async () => {
      const lose = (why: string): void => {
        if (!inSight.reason) this.lose(why);
      };
      const stale = setTimeout(() => lose(text('sidebar.noContact')), STALE_MS);
      const live = await this.session.look().catch((error: unknown) => lose(explain(error)));
      clearTimeout(stale);
      if (live && !inSight.reason) this.show(live);
    });
  }

  dispose(): void {
    this.clear();
    this.root.remove();
  }

  private show(live: LiveReply): void {
    // A deploy can change these, and a figure typed in one unit must not be sent in another.
    const shape = JSON.stringify([live.units, live.simulated?.stage.kind]);
    if (this.built?.shape !== shape) this.built = { shape, units: this.build(live) };
    this.root.classList.remove('tmcl-stale');
    this.header.show(this.session.axisId, live, this.built.units);
    const wasReady = this.isReady;
    this.isReady = live.latest !== undefined && !live.awaitsSetUp;
    for (const section of this.sections) {
      // What a panel read before an outage, a restart or a deploy is read again.
      if (this.isReady && !wasReady) section.setInSight(false);
      section.view.update?.(live);
      section.setInSight(true);
    }
  }

  private lose(why: string): void {
    this.root.classList.add('tmcl-stale');
    this.header.showNothing(why);
  }

  private build(live: LiveReply): Units {
    const units = new Units(live.units);
    this.clear();
    this.sections = PANELS.flatMap((panel) => {
      const view = panel.create({ session: this.session, units, live });
      return view ? new Section(panel, view) : [];
    });
    this.root.append(...this.sections.map(({ root }) => root));
    return units;
  }

  private clear(): void {
    this.session.letGo();
    for (const section of this.sections.splice(0)) section.dispose();
  }
}

function explain(error: unknown): string {
  const status = error instanceof AdminError ? error.status : undefined;
  // The axis is gone for a moment in every deploy.
  if (status === NOT_FOUND) return '';
  return status === 0 ? text('sidebar.noContact') : messageOf(error);
}

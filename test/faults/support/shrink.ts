import { STEPS } from './steps';

/**
 * The least scenario found for which `fails` still holds. Steps keep their numbers, and so their
 * targets, which is why a few hundred tries do here what fast-check's shrinking needs thousands for.
 */
export async function shrink(failing, fails) {
  let best = JSON.parse(JSON.stringify(failing));
  const attempt = async (changes) => {
    const candidate = { ...best, ...changes };
    const isKept = await fails(JSON.parse(JSON.stringify(candidate)));
    if (isKept) best = JSON.parse(JSON.stringify(candidate));
    return isKept;
  };
  const stepsWith = (index, changes) => ({
    steps: best.steps.with(index, { ...best.steps[index], ...changes }),
  });

  async function dropSteps() {
    for (
      let size = Math.ceil(best.steps.length / 2);
      size >= 1;
      size = size === 1 ? 0 : Math.ceil(size / 2)
    ) {
      for (
        let at = best.steps.length - size;
        at >= 0;
        at = Math.min(at, best.steps.length) - size
      ) {
        const { steps } = best;
        if (await attempt({ steps: steps.toSpliced(at, size) })) continue;
        // The steps may matter only for the time that they take.
        const pauseMs = steps
          .slice(Math.max(0, at - 1), at + size)
          .reduce((sum, it) => sum + (it.pauseMs ?? 0), 0);
        if (at > 0 && pauseMs > 0)
          await attempt({ steps: stepsWith(at - 1, { pauseMs }).steps.toSpliced(at, size) });
      }
    }
  }

  async function dropSettings() {
    for (const key of Object.keys(best)) if (key !== 'steps') await attempt({ [key]: undefined });
    for (const quirk of best.quirks ?? [])
      await attempt({ quirks: best.quirks.filter((it) => it !== quirk) });
    for (const index of (best.axes ?? []).keys()) {
      if (await attempt({ axes: best.axes.with(index, {}) })) continue;
      for (const key of Object.keys(best.axes[index]))
        await attempt({ axes: best.axes.with(index, { ...best.axes[index], [key]: undefined }) });
    }
  }

  async function dropFields() {
    for (const [index, step] of best.steps.entries()) {
      for (const key of Object.keys(step)) {
        if (isOptional(step, key)) await attempt(stepsWith(index, { [key]: undefined }));
      }
    }
  }

  for (let before; before !== JSON.stringify(best);) {
    before = JSON.stringify(best);
    for (const pass of [dropSteps, dropSettings, dropFields]) await pass();
  }
  return best;
}

/** Those that a random step can lack too, and two that are then 0. */
function isOptional(step, key) {
  return (
    key === 'pauseMs' ||
    key === 'axis' ||
    STEPS[step.do].fields[key]?.canShrinkWithoutContext(undefined)
  );
}

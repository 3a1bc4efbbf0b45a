import { Lifetime } from '../../../lib/async/lifetime';

const KEYS = [' ', 'Enter'];

/** Calls back when a button goes down, by pointer or key, with a lifetime that ends as it comes up. */
export function whileHeld(button: HTMLButtonElement, onHold: (held: Lifetime) => void): void {
  let held: Lifetime | undefined;
  const release = (): void => held?.end();
  const press = (): void => {
    if (held || button.matches(':disabled')) return;
    held = new Lifetime();
    button.classList.add('tmcl-held');
    // A window that loses the focus never hears the key or the pointer come up.
    window.addEventListener('blur', release);
    held.onEnd(() => {
      held = undefined;
      button.classList.remove('tmcl-held');
      window.removeEventListener('blur', release);
    });
    onHold(held);
  };
  button.addEventListener('pointerdown', (event) => {
    if (event.button !== 0) return;
    button.setPointerCapture(event.pointerId);
    press();
  });
  button.addEventListener('keydown', (event) => {
    if (!KEYS.includes(event.key)) return;
    event.preventDefault();
    if (!event.repeat) press();
  });
  // A long touch would open the menu.
  button.addEventListener('contextmenu', (event) => event.preventDefault());
  for (const type of ['pointerup', 'pointercancel', 'lostpointercapture', 'keyup', 'blur']) {
    button.addEventListener(type, release);
  }
}

import { text } from '../../shared/text';
import { div, setText } from '../controls';
import { figure } from '../format';

const HIGHEST_LOAD_VALUE = 1023;

/** stallGuard2's load value as a bar. It shows the reserve: the motor stalls where the bar is empty. */
export class LoadMeter {
  private readonly bar = div('tmcl-meter-bar');
  private readonly value = div('tmcl-meter-value');
  readonly root = div('tmcl-meter', this.value, div('tmcl-meter-track', this.bar));

  constructor() {
    this.root.title = text('sidebar.loadHint');
  }

  show(load: number | null | undefined): void {
    this.bar.style.width = `${(100 * (load ?? 0)) / HIGHEST_LOAD_VALUE}%`;
    setText(this.value, figure(load));
  }
}

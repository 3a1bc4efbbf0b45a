export type Unsubscribe = () => void;

/** One typed event. Unlike an EventEmitter it has no listener limit and no special `error`. */
export class Signal<T = void> {
  private readonly listeners = new Set<{ call: (value: T) => void }>();

  get hasListeners(): boolean {
    return this.listeners.size > 0;
  }

  on(listener: (value: T) => void): Unsubscribe {
    const entry = { call: listener };
    this.listeners.add(entry);
    return () => void this.listeners.delete(entry);
  }

  emit(value: T): void {
    for (const entry of [...this.listeners]) {
      if (this.listeners.has(entry)) entry.call(value);
    }
  }
}

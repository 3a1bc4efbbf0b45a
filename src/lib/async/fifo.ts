interface Place<T> {
  readonly item: T;
  before: Place<T> | undefined;
  after: Place<T> | undefined;
}

/**
 * A queue that anything can leave early. A Set would do, but finding its first item takes longer
 * with each one that has been taken from the front.
 */
export class Fifo<T> {
  private readonly places = new Map<T, Place<T>>();
  private head: Place<T> | undefined;
  private tail: Place<T> | undefined;

  get size(): number {
    return this.places.size;
  }

  first(matching?: (item: T) => boolean): T | undefined {
    let place = this.head;
    while (place && matching && !matching(place.item)) place = place.after;
    return place?.item;
  }

  /** A copy, so that items can be removed on the way. */
  all(): T[] {
    const items: T[] = [];
    for (let place = this.head; place; place = place.after) items.push(place.item);
    return items;
  }

  add(item: T): void {
    this.insert({ item, before: this.tail, after: undefined });
  }

  addFirst(item: T): void {
    this.insert({ item, before: undefined, after: this.head });
  }

  delete(item: T): boolean {
    const place = this.places.get(item);
    if (place) this.join(place.before, place.after);
    return this.places.delete(item);
  }

  private insert(place: Place<T>): void {
    this.places.set(place.item, place);
    this.join(place.before, place);
    this.join(place, place.after);
  }

  private join(before: Place<T> | undefined, after: Place<T> | undefined): void {
    if (before) before.after = after;
    else this.head = after;
    if (after) after.before = before;
    else this.tail = before;
  }
}

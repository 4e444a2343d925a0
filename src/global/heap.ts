/** A binary heap that gives back the item with the least bound, and among equals the deepest. */
export class Heap<T extends { readonly bound: number; readonly depth: number }> {
  private readonly items: T[] = [];

  get size(): number {
    return this.items.length;
  }

  get least(): T | undefined {
    return this.items[0];
  }

  push(item: T): void {
    const { items } = this;
    let k = items.length;
    for (let parent = (k - 1) >> 1; k > 0 && this.precedes(item, items[parent]); parent = (k - 1) >> 1) {
      items[k] = items[parent];
      k = parent;
    }
    items[k] = item;
  }

  pop(): T | undefined {
    const { items, least } = this;
    const last = items.pop();
    if (!last || items.length === 0) return least;
    let k = 0;
    for (let child = 1; child < items.length; child = 2 * k + 1) {
      if (child + 1 < items.length && this.precedes(items[child + 1], items[child])) child++;
      if (!this.precedes(items[child], last)) break;
      items[k] = items[child];
      k = child;
    }
    items[k] = last;
    return least;
  }

  private precedes(a: T, b: T): boolean {
    return a.bound < b.bound || (a.bound === b.bound && a.depth > b.depth);
  }
}

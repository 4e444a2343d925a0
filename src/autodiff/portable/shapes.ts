import { KINDS } from "../../core/portable/nodes";
import { IntList } from "../../wasm/lists";
import type { int } from "../../wasm/machine";

/** A place in the trie has an entry for each character, and then one more than the number of the shape that ends there. */
const NUMBER: int = KINDS;

/** Numbers the different shapes, each of which is given one character at a time. */
export class Shapes {
  /** As the `shapes` of a Wired. */
  readonly text: IntList = new IntList();
  private readonly trie: IntList = new IntList();
  private readonly open: IntList = new IntList();
  private count: int = 0;

  add(character: int): void {
    this.open.push(character);
  }

  /** Ends a shape, and returns its number. */
  close(): int {
    const { trie, open, text } = this;
    let place = trie.length === 0 ? this.newPlace() : 0;
    for (let k = 0; k < open.length; k++) {
      const entry = place + open.data[k];
      place = trie.data[entry] === 0 ? this.newPlace() : trie.data[entry];
      trie.data[entry] = place;
    }
    if (trie.data[place + NUMBER] === 0) {
      trie.data[place + NUMBER] = ++this.count;
      text.push(open.length);
      for (let k = 0; k < open.length; k++) text.push(open.data[k]);
    }
    open.length = 0;
    return trie.data[place + NUMBER] - 1;
  }

  private newPlace(): int {
    const place = this.trie.length;
    for (let k = 0; k <= NUMBER; k++) this.trie.push(0);
    return place;
  }
}

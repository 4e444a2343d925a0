import { type int, ints, type Ints } from "../wasm/machine";

/** Union-find: a partition of the numbers below `size` into groups. It is also compiled to WebAssembly. */
export class Groups {
  private readonly parent: Ints;

  constructor(size: int) {
    const parent = ints(size);
    for (let k = 0; k < size; k++) parent[k] = k;
    this.parent = parent;
  }

  /** The member that stands for the group of `member`. */
  find(member: int): int {
    const { parent } = this;
    let k = member;
    for (; parent[k] !== k; k = parent[k]) parent[k] = parent[parent[k]];
    return k;
  }

  join(a: int, b: int): void {
    this.parent[this.find(a)] = this.find(b);
  }
}

/** Union-find: a partition of the numbers below `size` into groups, which are joined two at a time. */
export class Groups {
  private readonly parent: Int32Array;

  constructor(size: number) {
    this.parent = Int32Array.from({ length: size }, (_, k) => k);
  }

  /** The member that stands for the group of `member`. */
  find(member: number): number {
    const { parent } = this;
    let k = member;
    for (; parent[k] !== k; k = parent[k]) parent[k] = parent[parent[k]];
    return k;
  }

  join(a: number, b: number): void {
    this.parent[this.find(a)] = this.find(b);
  }
}

import type { Problem } from "../../src/core/problem";
import { ModelError } from "../../src/errors";
import { Session } from "../../src/session";
import { describe } from "../checks";
import { Constraint, Pair } from "./constraint";
import type { Removable, Store } from "./store";

/** One revision of a model, with the work that its solves share. Results keep it for their own use. */
export class Snapshot {
  readonly problem: Problem;
  readonly revision: number;
  /** For each of the store's lists, the position in `problem` of each entry, or −1 if it had been removed. */
  private readonly positions = new Map<readonly Removable[], Int32Array>();
  private idle: Session | undefined;

  constructor(readonly store: Store) {
    this.problem = store.problem();
    this.revision = store.revision;
    for (const list of [store.rows, store.pairs, store.playerRows]) {
      const positions = new Int32Array(list.length);
      for (let i = 0, next = 0; i < list.length; i++) positions[i] = store.removed.has(list[i]) ? -1 : next++;
      this.positions.set(list, positions);
    }
  }

  /** Where a pair, or each row of a constraint, is in `problem`. Throws if this revision lacks it. */
  positionsOf(item: Constraint | Pair): number[] {
    const [list, count] = item instanceof Pair ? [this.store.pairs, 1] : [item.list, item.rows.length];
    const positions = [...this.positions.get(list)!.subarray(item.index, item.index + count)];
    if (positions[0] >= 0) return positions;
    const subject = describe(item).replace(/^the/, "The");
    throw new ModelError(
      positions.length > 0
        ? `${subject} was removed before this result was found.`
        : `${subject} was added after this result was found. Solve the model again.`,
    );
  }

  /** The same for the store's row with this index. */
  positionOfRow(index: number): number {
    const position = this.positions.get(this.store.rows)![index];
    return position >= 0 ? position : this.positionsOf(this.store.handle(Constraint, index))[0];
  }

  /** A Session serves one solve at a time, so a solve that overlaps another gets a new one. */
  borrow(): Session {
    const session = this.idle ?? new Session(this.problem);
    this.idle = undefined;
    return session;
  }

  giveBack(session: Session): Session {
    return (this.idle = session);
  }
}

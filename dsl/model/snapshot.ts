import type { Problem } from "../../src/core/problem";
import { Session } from "../../src/session";
import type { Store } from "./store";

/** One revision of a model, with the work that its solves share. Results keep it for their own use. */
export class Snapshot {
  readonly problem: Problem;
  readonly revision: number;
  private idle: Session | undefined;

  constructor(readonly store: Store) {
    this.problem = store.problem();
    this.revision = store.revision;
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

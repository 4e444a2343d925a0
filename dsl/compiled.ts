import type { Problem } from "../src/graph/problem";
import { Session } from "../src/solve/session";
import { PointEvaluator } from "./point-evaluator";
import type { Store } from "./store";

/** One revision of a model, with the work that its solves share. Results keep it for their own use. */
export class Compiled {
  readonly problem: Problem;
  readonly revision: number;
  readonly evaluator: PointEvaluator;
  private idle: Session | undefined;

  constructor(
    readonly store: Store,
    earlier?: Compiled,
  ) {
    this.problem = store.problem();
    this.revision = store.revision;
    this.evaluator = earlier?.evaluator ?? new PointEvaluator(store.graph);
  }

  /** Lends the Session out. Work that overlaps gets another, and one whose work threw is not used again. */
  withSession<T>(work: (session: Session) => T): T {
    const session = this.take();
    const value = work(session);
    this.idle = session;
    return value;
  }

  async withSessionAsync<T>(work: (session: Session) => Promise<T>): Promise<T> {
    const session = this.take();
    const value = await work(session);
    this.idle = session;
    return value;
  }

  private take(): Session {
    const session = this.idle ?? new Session(this.problem);
    this.idle = undefined;
    return session;
  }
}

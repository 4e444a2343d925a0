import type { Settings } from "../src/solve/options";
import type { Outcome } from "../src/solve/outcome";
import type { Session } from "../src/solve/session";
import type { Compiled } from "./compiled";
import { Result } from "./result";
import { settingsFor } from "./settings";

/** One solve, from the user's options to the Result. Compiling counts towards its time and its time limit. */
export class Run {
  readonly session: Session;
  readonly settings: Settings;
  private readonly compileSeconds: number;

  constructor(
    private readonly compiled: Compiled,
    options: unknown,
    call: string,
  ) {
    const settings = settingsFor(compiled, options, call);
    const began = performance.now();
    this.session = compiled.borrow();
    this.compileSeconds = (performance.now() - began) / 1000;
    const { timeLimit } = settings;
    this.settings =
      timeLimit === undefined
        ? settings
        : { ...settings, timeLimit: Math.max(0, timeLimit - this.compileSeconds) };
  }

  /** A run that throws never gets here, so its Session, in whatever state it was left, is not used again. */
  finish(outcome: Outcome): Result {
    this.compiled.giveBack(this.session);
    // Changed in place, because the Session knows its outcomes by identity.
    Object.assign(outcome, { seconds: outcome.seconds + this.compileSeconds });
    return new Result(this.compiled, outcome, this.session);
  }
}

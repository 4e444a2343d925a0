import { merged } from "../../src/core/merged";
import type { Outcome } from "../../src/core/outcome";
import type { Settings } from "../../src/core/settings";
import { printable } from "../../src/errors";
import type { Session } from "../../src/session";
import { Result } from "../results/result";
import type { OptionRules } from "./options";
import { settingsFor } from "./settings";
import type { Snapshot } from "./snapshot";

/** One solve, from the user's options to the Result. Compiling counts towards its time and its time limit. */
export class SolveRun {
  readonly session: Session;
  readonly settings: Settings;
  private readonly compileSeconds: number;

  constructor(
    private readonly compiled: Snapshot,
    options: unknown,
    call: string,
    rules?: OptionRules,
  ) {
    const settings = settingsFor(compiled, options, call, rules);
    const began = performance.now();
    this.session = compiled.borrow();
    this.compileSeconds = (performance.now() - began) / 1000;
    const { timeLimit, verbose } = settings;
    const write = verbose === true ? console.log : verbose;
    this.settings = merged(settings, {
      timeLimit: timeLimit && Math.max(0, timeLimit - this.compileSeconds),
      verbose: write && ((line: string): void => write(printable(line))),
    });
  }

  /** A run that throws never gets here, so its Session, in whatever state it was left, is not used again. */
  finish(outcome: Outcome): Result {
    this.compiled.giveBack(this.session);
    // The outcome is changed in place, because the Session keeps its sensitivities under this very object.
    Object.assign(outcome, { seconds: outcome.seconds + this.compileSeconds });
    return new Result(this.compiled, outcome, this.session);
  }
}

import type { Steps } from "../core/steps";
import { enterDomain } from "../diagnose/domain";
import { isSquare } from "../engine/interior/central-path";
import { paperMethod } from "../engine/paper/method";
import type { Run } from "../engine/program";
import { type Candidate, isSolved } from "./candidate";
import { runFrom } from "./plans";
import { FIRST } from "./settings";
import type { Search } from "./search";

export function* firstPath(search: Search): Steps<Candidate> {
  const { monitor } = search.instance;
  const began = monitor.iterations;
  const end = yield* runFrom(search.instance, search.start, FIRST);
  search.first = { end, iterations: monitor.iterations - began };
  return end;
}

/** Whether all the pairs come from abs, min and max. */
export function hasOnlyKinks({ isOpen, instance: { forms } }: Search): boolean {
  return isOpen && forms.stated.pairs.length === 0 && forms.expanded.pairs.length > 0;
}

/**
 * Where abs, min and max are used as in a convex model, the objective alone keeps their pairs
 * complementary, and the path without the pairs is much shorter. The verifier tells whether that was so.
 */
export function* withoutKinks({ instance, start }: Search): Steps<Candidate | undefined> {
  const { stated, lowered, path } = instance.forms;
  instance.prepare(start);
  const end = yield* path.follow(
    { ...FIRST, pairs: "ignored", x: lowered.start, box: lowered.program },
    instance.tolerance,
    instance.monitor,
  );
  if (end.exit !== "converged") return undefined;
  const { x } = instance.judge(end).judged;
  const exact = lowered.startOf(x.subarray(0, stated.variables.length), 0);
  const found = instance.judge({ ...end, x: lowered.place(exact) });
  return found.judged.stationarity === "strong" ? { ...found, saddle: end.saddle } : undefined;
}

/** Algorithms A and B from the start, or from a point near it where the functions are defined. */
export function* byPaper({ instance, start }: Search): Steps<Candidate> {
  const { forms, settings, tolerance, monitor } = instance;
  const { lowered } = forms;
  instance.prepare((yield* enterDomain(instance, start)) ?? start);
  const passes = (run: Run): boolean => isSolved(instance.judge(run));
  const end = yield* paperMethod(
    lowered.program,
    lowered.start,
    settings.paper ?? {},
    10 * tolerance,
    passes,
    monitor,
  );
  return yield* instance.withRay(instance.judge(end));
}

/** Whether a model is a square equilibrium, with as many conditions as unknowns. */
export function hasCentralPath({ isOpen, instance }: Search): boolean {
  return isOpen && isSquare(instance.forms.lowered.program);
}

export function* centralPath({ instance, start }: Search): Steps<Candidate | undefined> {
  const { lowered, path } = instance.forms;
  instance.prepare(start);
  const end = yield* path.followCentral(lowered.start, instance.tolerance, instance.monitor);
  return end && instance.judge(end);
}

import { CheckedSolver } from "../bilevel/checked-solver";
import { describeHalt, type Monitor } from "../core/monitor";
import type { Outcome } from "../core/outcome";
import type { Settings } from "../core/settings";
import type { Steps } from "../core/steps";
import { count, list } from "./endings";
import { Incumbent } from "./incumbent";
import { boundsOf, integersOf, relaxedWithin } from "./integers";
import { LocalTree } from "./local-tree";
import { GLOBAL } from "./settings";

/** A checked local solve, with a branch and bound over such solves if the model has integers. It proves nothing. */
export function* localSearch(
  solver: CheckedSolver,
  settings: Settings,
  monitor: Monitor,
  mostNodes: number = Infinity,
): Steps<Outcome> {
  const { conditions } = solver;
  const { problem } = conditions;
  const names = integersOf(problem).map((j) => problem.variables[j].name);
  if (names.length === 0) return yield* solver.solve(settings, monitor);
  const relaxed = new CheckedSolver({ ...conditions, problem: relaxedWithin(problem, boundsOf(problem)) });
  const root = yield* relaxed.solve(settings, monitor);
  if (root.conflict?.proven) return root;

  // An earlier result has whole values already, and rounding often gives some at once.
  const incumbent = new Incumbent(solver, settings, monitor);
  for (const start of [(settings.warmStart || settings.previous)?.x, root.x])
    if (start && !monitor.halt()) yield* incumbent.offerStart(start);
  if (root.status === "unbounded" && !incumbent.unbounded) yield* incumbent.offerStart(root.x.map(() => NaN));
  if (root.status === "unbounded" && (incumbent.best || incumbent.unbounded)) return root;

  const tree = new LocalTree(incumbent, false);
  // With cuts, its cost would be no lower bound for the points nearby.
  yield* tree.step(root.cutPlayers ? undefined : root);
  let last = { improvements: incumbent.improvements, nodes: 0 };
  while (!tree.done && tree.nodes < mostNodes && !monitor.halt() && !incumbent.isFinal) {
    if (tree.nodes >= last.nodes + (incumbent.best ? GLOBAL.idleNodes : GLOBAL.fruitlessNodes)) break;
    yield* tree.step();
    yield* incumbent.recombine();
    if (incumbent.improvements > last.improvements)
      last = { improvements: incumbent.improvements, nodes: tree.nodes };
    yield;
  }

  const { best, unbounded, solutions } = incumbent;
  const halt = monitor.halt();
  const work = count(tree.nodes, "branch", "branches");
  if (unbounded) return unbounded;
  if (best) {
    const ending = `${halt ? describeHalt(halt) : "Solved"}: this is the best solution from ${work} on the integer variables, and a better one may exist.`;
    const status = halt === "stopped" ? halt : best.status;
    return { ...best, status, solutions, message: problem.objective ? ending : best.message };
  }
  const isInfeasible = !halt && tree.done && tree.allInfeasible;
  return {
    ...root,
    status: halt ?? (isInfeasible ? "infeasible" : "stalled"),
    message: `${halt ? `${describeHalt(halt)}, and no` : "No"} solution with whole values of ${list(names)} was found on ${work}.`,
    conflict: isInfeasible ? (root.conflict ?? { names, proven: false }) : undefined,
    stationarity: "none",
    solutions: [],
  };
}

/** The local solve that a global search makes, from the model's own start. It leaves branching to a proof, if any. */
export function firstSolve({ solver, settings, monitor }: Incumbent, hasProof: boolean): Steps<Outcome> {
  const quiet = { ...settings, starts: 1, verbose: false, onProgress: undefined };
  return localSearch(solver, quiet, monitor, hasProof ? GLOBAL.nodesBesideProof : Infinity);
}

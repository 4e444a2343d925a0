import { CheckedSolver, type Found } from "../bilevel/checked-solver";
import { Budget, describeHalt } from "../core/budget";
import type { Outcome } from "../core/outcome";
import type { Steps } from "../core/steps";
import { count, list } from "./endings";
import { Incumbent } from "./incumbent";
import { boundsOf, integersOf, relaxedWithin } from "./integers";
import { LocalTree } from "./local-tree";
import { FRUITLESS_NODES, IDLE_NODES, NODES_BESIDE_PROOF, SHARE_BEFORE_RECOMBINING } from "./tuning";

/** What `solve` does: a checked local solve, with branches on any integers, and several starts taken block by block. */
export function* localSearch(
  solver: CheckedSolver,
  budget: Budget,
  mostNodes: number = Infinity,
): Steps<Found> {
  const { problem } = solver.conditions;
  const { settings, monitor } = budget;
  if (integersOf(problem).length > 0) return yield* overIntegers(solver, budget, mostNodes);
  if ((settings.starts ?? 1) === 1 || !problem.objective) return yield* solver.solve(budget);

  const incumbent = new Incumbent(solver, budget);
  if (!incumbent.hasBlocks) return yield* solver.solve(budget);
  const lastStart = SHARE_BEFORE_RECOMBINING * (settings.timeLimit ?? Infinity);
  const found = yield* solver.solve(new Budget({ ...settings, lastStart }, monitor));
  if (found.outcome.status !== "solved") return found;
  incumbent.admit(found);
  yield* incumbent.recombine();
  const best = incumbent.best as Found;
  if (best === found) return found;
  return { ...best, outcome: { ...best.outcome, solutions: [best.outcome, ...found.outcome.solutions] } };
}

/** The local solve that a larger search makes, from the model's own start. It leaves branching to a proof, if any. */
export function firstSolve(
  solver: CheckedSolver,
  { settings, monitor }: Budget,
  hasProof: boolean,
): Steps<Found> {
  return localSearch(
    solver,
    new Budget({ ...settings, starts: 1, verbose: false, onProgress: undefined }, monitor),
    hasProof ? NODES_BESIDE_PROOF : Infinity,
  );
}

function* overIntegers(solver: CheckedSolver, budget: Budget, mostNodes: number): Steps<Found> {
  const { conditions } = solver;
  const { monitor } = budget;
  const incumbent = new Incumbent(solver, budget);
  const relaxed = new CheckedSolver({
    ...conditions,
    problem: relaxedWithin(conditions.problem, boundsOf(conditions.problem)),
  });
  const { outcome: root } = yield* relaxed.solve(budget);
  if (root.conflict?.proven) return { outcome: root, solver: solver.local };

  // An earlier result has whole values already, and rounding often gives some at once.
  const { warmStart, previous } = budget.settings;
  for (const start of [(warmStart || previous)?.x, root.x])
    if (start && !monitor.halt()) yield* incumbent.offerStart(start);
  if (root.status === "unbounded" && !incumbent.endless) yield* incumbent.offerStart(root.x.map(() => NaN));
  if (root.status === "unbounded" && (incumbent.best || incumbent.endless))
    return { outcome: root, solver: solver.local };

  const tree = new LocalTree(incumbent, false, budget);
  // Without cuts, so that its cost is no more than that of any point nearby.
  yield* tree.step(root.rowDuals.length === conditions.problem.rows.length ? root : undefined);
  let last = { improvements: incumbent.improvements, nodes: 0 };
  while (!tree.done && tree.nodes < mostNodes && !monitor.halt() && !incumbent.isFinal) {
    if (tree.nodes >= last.nodes + (incumbent.best ? IDLE_NODES : FRUITLESS_NODES)) break;
    yield* tree.step();
    yield* incumbent.recombine();
    if (incumbent.improvements > last.improvements)
      last = { improvements: incumbent.improvements, nodes: tree.nodes };
    yield;
  }

  const { best, endless, solutions } = incumbent;
  const halt = monitor.halt();
  const work = count(tree.nodes, "branch", "branches");
  if (endless) return endless;
  if (best) {
    const message = `Solved: this is the best solution from ${work} on the integer variables, and a better one may exist.`;
    const status = halt === "stopped" ? halt : best.outcome.status;
    const ending = halt ? `${describeHalt(halt)}${message.slice("Solved".length)}` : message;
    return {
      ...best,
      outcome: {
        ...best.outcome,
        status,
        solutions,
        message: conditions.problem.objective ? ending : best.outcome.message,
      },
    };
  }
  const isInfeasible = !halt && tree.done && tree.allInfeasible;
  const names = integersOf(conditions.problem).map((j) => conditions.problem.variables[j].name);
  const outcome: Outcome = {
    ...root,
    status: halt ?? (isInfeasible ? "infeasible" : "stalled"),
    message: `${halt ? `${describeHalt(halt)}, and no` : "No"} solution with whole values of ${list(names)} was found on ${work}.`,
    conflict: isInfeasible ? (root.conflict ?? { names, proven: false }) : undefined,
    stationarity: "none",
    solutions: [],
  };
  return { outcome, solver: solver.local };
}

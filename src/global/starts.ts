import { type Random, samplePoint } from "../bilevel/sampling";
import type { Box } from "../convexity/ranges";
import type { Budget } from "../core/budget";
import { randomStream } from "../core/random";
import type { Steps } from "../core/steps";
import type { Incumbent } from "./incumbent";

/** Local solves from random points, for a search that has no proof. */
export class Starts {
  count = 0;
  private readonly random: Random;
  private readonly box: Box;

  constructor(
    private readonly incumbent: Incumbent,
    private readonly first: Float64Array,
    private readonly budget: Budget,
  ) {
    const { variables } = incumbent.solver.conditions.problem;
    this.box = { lower: variables.map(({ lower }) => lower), upper: variables.map(({ upper }) => upper) };
    this.random = randomStream(budget.settings.seed ?? 0, 1);
  }

  /** By turns a solve follows the path from its start, or stays on the branches that the start is on. */
  *step(): Steps<void> {
    const { incumbent, box, random, budget } = this;
    const turn = this.count++;
    const centre = (incumbent.best?.outcome.x ?? this.first).map((value, j) =>
      Math.min(Math.max(Number.isFinite(value) ? value : 0, box.lower[j]), box.upper[j]),
    );
    yield* solveNear(incumbent, samplePoint(box, centre, random), turn % 2 === 1, budget);
  }
}

/** Offers a local solve from `point`, after the players have made their best responses to it. */
export function* solveNear(
  incumbent: Incumbent,
  point: Float64Array,
  polish: boolean,
  budget: Budget,
): Steps<void> {
  const { checks, conditions } = incumbent.solver;
  const x = point.slice(0, conditions.problem.variables.length);
  yield* incumbent.offerStart(
    checks.movedBy(x, yield* checks.respond(x, incumbent.parameters, budget), incumbent.parameters),
    polish,
  );
}

import { randomStream } from "../core/random";
import type { Steps } from "../core/steps";
import type { Program } from "../engine/program";
import { boundOf, pushInside, signOf } from "../engine/sides";
import { type Attempt, isSolved, type Job } from "./job";
import { type Plan, runFrom } from "./plans";
import { randomStart } from "./starts";

/** Two solutions are the same if no variable differs by more than this, relative to its size. */
const SAME_POINT = 1e-4;
/** A wide relaxation forgets where it began, so further starts use narrow ones. */
const PLANS: readonly Plan[] = [
  { phase: "start", pairs: "relaxed", nu: 1e-3, mu: 1e-3, penalty: 1e3 },
  { phase: "start", pairs: "relaxed", nu: 1e-2, mu: 1e-1, penalty: 1e2 },
];

/** Start number k ≥ 1: a random point, and for odd k a random branch of the pairs too. */
export function furtherStart(job: Job, centre: Float64Array, k: number): Steps<Attempt> {
  const { lowered, expanded } = job.compiled;
  const seed = job.settings.seed ?? 0;
  const x = randomStart(expanded.variables, seed, k, centre);
  if (k % 2 === 0) return runFrom(job, x, PLANS[1]);
  return runFrom(job, x, PLANS[0], (start) => chooseBranch(lowered.program, start, randomStream(seed, -k)));
}

function chooseBranch(program: Program, x: Float64Array, random: () => number): void {
  for (let p = 0; p < program.ySide.length; p++) {
    const zero = random() < 0.5 ? program.ySide[p] : program.wSide[p];
    const other = program.ySide[p] + program.wSide[p] - zero;
    x[zero >> 1] = boundOf(program, zero);
    const room = signOf(other) * (x[other >> 1] - boundOf(program, other));
    if (room < 1) x[other >> 1] += signOf(other) * (1 - room);
  }
  pushInside(program, x, PLANS[0].mu);
}

/** The best attempt of a solve so far, and its distinct solutions. */
export class Tally {
  readonly solutions: Attempt[] = [];
  private leader: Attempt;

  constructor(
    private readonly job: Job,
    first: Attempt,
  ) {
    this.leader = first;
    if (isSolved(first)) this.solutions.push(first);
  }

  get best(): Attempt {
    return this.leader;
  }

  /** True once more starts could change nothing. */
  get settled(): boolean {
    return this.leader.conflict?.proven === true || this.leader.unbounded === true;
  }

  add(attempt: Attempt): void {
    const { job, solutions } = this;
    if (attempt.exit === "diverged" && job.isFeasible(attempt) && job.isImproving(attempt))
      this.leader = { ...attempt, unbounded: true };
    else if (!isSolved(attempt)) {
      // A feasible point refutes a local conflict; short of that, the first start's diagnosis stands.
      if (job.isFeasible(attempt)) this.leader = job.better(this.leader, attempt);
    } else {
      if (solutions.some((known) => this.same(known.judged.x, attempt.judged.x))) return;
      const worse = solutions.findIndex((known) => job.better(known, attempt) === attempt);
      solutions.splice(worse < 0 ? solutions.length : worse, 0, attempt);
      this.leader = solutions[0];
    }
  }

  private same(a: Float64Array, b: Float64Array): boolean {
    return this.job.compiled.stated.variables.every(
      (_, j) => Math.abs(a[j] - b[j]) <= SAME_POINT * Math.max(1, Math.abs(a[j])),
    );
  }
}

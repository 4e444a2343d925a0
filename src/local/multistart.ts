import { randomStream } from "../core/random";
import type { Steps } from "../core/steps";
import type { Program } from "../engine/program";
import { boundOf, pushInside, signOf } from "../engine/sides";
import { type Candidate, isFeasible, isSolved } from "./candidate";
import type { Instance } from "./instance";
import { runFrom } from "./plans";
import { FURTHER_STARTS, SAME_POINT } from "./settings";

/** Start number k ≥ 1, from the random point x, and for odd k on a random branch of the pairs too. */
export function furtherStart(instance: Instance, x: Float64Array, k: number): Steps<Candidate> {
  const { lowered } = instance.forms;
  const seed = instance.settings.seed ?? 0;
  if (k % 2 === 0) return runFrom(instance, x, FURTHER_STARTS[1]);
  return runFrom(instance, x, FURTHER_STARTS[0], (start) =>
    chooseBranch(lowered.program, start, randomStream(seed, -k)),
  );
}

function chooseBranch(program: Program, x: Float64Array, random: () => number): void {
  for (let p = 0; p < program.ySide.length; p++) {
    const zero = random() < 0.5 ? program.ySide[p] : program.wSide[p];
    const other = program.ySide[p] + program.wSide[p] - zero;
    x[zero >> 1] = boundOf(program, zero);
    const room = signOf(other) * (x[other >> 1] - boundOf(program, other));
    if (room < 1) x[other >> 1] += signOf(other) * (1 - room);
  }
  pushInside(program, x, FURTHER_STARTS[0].mu);
}

/** The best candidate of a solve so far, and its distinct solutions. */
export class Tally {
  readonly solutions: Candidate[] = [];
  private leader: Candidate;

  constructor(
    private readonly instance: Instance,
    first: Candidate,
  ) {
    this.leader = first;
    if (isSolved(first)) this.solutions.push(first);
  }

  get best(): Candidate {
    return this.leader;
  }

  /** True once more starts could change nothing. */
  get settled(): boolean {
    return this.leader.conflict?.proven === true || this.leader.unbounded === true;
  }

  add(candidate: Candidate): void {
    const { instance, solutions } = this;
    if (candidate.unbounded) this.leader = candidate;
    else if (!isSolved(candidate)) {
      // A feasible point refutes a local conflict; short of that, the first start's diagnosis stands.
      if (isFeasible(candidate)) this.leader = instance.better(this.leader, candidate);
    } else {
      if (solutions.some((known) => this.same(known.judged.x, candidate.judged.x))) return;
      const worse = solutions.findIndex((known) => instance.better(known, candidate) === candidate);
      solutions.splice(worse < 0 ? solutions.length : worse, 0, candidate);
      this.leader = isSolved(this.leader) ? solutions[0] : instance.better(this.leader, solutions[0]);
    }
  }

  private same(a: Float64Array, b: Float64Array): boolean {
    const { stated, lowered } = this.instance.forms;
    const units = lowered.units.variables;
    return stated.variables.every(
      (_, j) => Math.abs(a[j] - b[j]) <= SAME_POINT * Math.max(units[j], Math.abs(a[j])),
    );
  }
}

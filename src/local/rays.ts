// The certificate of "unbounded": a feasible point, and from it feasible points out to 10¹⁰⁰ whose objective does not
// level off. In a linear model they lie on a ray, which every row and bound admits to within its rounding.
import { Lowered } from "../compile/lower";
import { raise } from "../compile/raise";
import { unitsAt } from "../compile/refit";
import type { Steps } from "../core/steps";
import { originOf } from "../core/units";
import { activeSetAt, nearestBranch } from "../engine/finish/identify";
import { WorkingSet } from "../engine/finish/working-set";
import { Path } from "../engine/path";
import { Ray } from "../verify/ray";
import type { Instance } from "./instance";
import { NEARBY, RAY } from "./settings";

/** How many units each variable of a point is from its origin, and the most of these. */
export function reachOf(
  { forms, parameters }: Instance,
  x: Float64Array,
): { each: Float64Array; most: number } {
  const { variables } = forms.verifier.units.widened(parameters);
  const each = x.map((value, j) => Math.abs(value - originOf(forms.expanded.variables[j])) / variables[j]);
  return { each, most: each.reduce((a, b) => Math.max(a, b), 0) };
}

/**
 * Follows the variables that are far out in `guide` further still. Returns a feasible point of the ray if the verifier
 * accepts it, and undefined if something blocks the way or the objective levels off.
 */
export function* followRay(instance: Instance, guide: Float64Array): Steps<Float64Array | undefined> {
  const { each, most } = reachOf(instance, guide);
  if (!(most >= RAY.far && most < Infinity)) return undefined;
  const { forms, parameters } = instance;
  const outwards = (factor: number): Float64Array =>
    each.map((reach) => (reach > Math.sqrt(most) ? factor : 1));
  const feasibleSet = new FeasibleSet(instance);
  // So far out, rounding may hide whether the rows hold. The same direction nearer in shows it.
  for (const factor of [RAY.far / most, 1]) {
    const base = yield* feasibleSet.project(feasibleSet.stretched(guide, outwards(factor)), true);
    for (const growth of base ? RAY.firstGrowths : []) {
      const ray = base && Ray.from(forms.verifier, base, parameters);
      if (ray && (yield* climb(ray, feasibleSet, base, outwards(growth)))) return base;
    }
  }
  return undefined;
}

/** Each step squares the growth of the one before, which follows a curve such as y = x² as well as a line. */
function* climb(ray: Ray, feasibleSet: FeasibleSet, base: Float64Array, first: Float64Array): Steps<boolean> {
  const { origins } = feasibleSet;
  for (let last = base, growth = first; !ray.isEndless;) {
    const guess = feasibleSet.stretched(last, growth);
    const next = ray.admits(guess) ? guess : yield* feasibleSet.project(guess, false);
    if (!next || !ray.extendTo(next)) return false;
    const ratios = next.map((value, j) => (value - origins[j]) / (last[j] - origins[j]));
    const power = ratios.some((ratio) => ratio > RAY.mostGrowth && ratio < Infinity) ? 1 : 2;
    const isTrend = (ratio: number): boolean => (ratio > 2 && ratio < Infinity) || (ratio > 0 && ratio < 0.5);
    growth = ratios.map((ratio) => (isTrend(ratio) ? ratio ** power : 1));
    last = next;
  }
  return true;
}

/** The model without its objective. */
class FeasibleSet {
  readonly origins: readonly number[];
  private readonly lowered: Lowered;
  private readonly path: Path;

  constructor(private readonly instance: Instance) {
    const { expanded, verifier } = instance.forms;
    this.origins = expanded.variables.map(originOf);
    this.lowered = new Lowered({ ...expanded, objective: undefined }, verifier.units);
    this.lowered.setParameters(instance.parameters);
    this.path = new Path(this.lowered.program);
  }

  /** x with each variable so many times as far from its origin. */
  stretched(x: Float64Array, by: Float64Array): Float64Array {
    return x.map((value, j) => (by[j] === 1 ? value : this.origins[j] + by[j] * (value - this.origins[j])));
  }

  /** A feasible point near x, by Newton steps of least norm on x's branch. If `mayWander`, a path is tried after them. */
  *project(x: Float64Array, mayWander: boolean): Steps<Float64Array | undefined> {
    const { lowered, path } = this;
    const { program } = lowered;
    const { tolerance, monitor } = this.instance;
    lowered.chosenUnits = undefined;
    lowered.chosenUnits = unitsAt(lowered, x);
    lowered.prepare(lowered.startOf(x, NEARBY.margin));
    const point = { x: lowered.place(x), multipliers: new Float64Array(program.functions.m) };
    const set = new WorkingSet(program, nearestBranch(program, point.x), activeSetAt(program, point), false);
    let end = yield* path.finisher.finish(point, set, tolerance, monitor);
    if (!end && mayWander) {
      const deadline = monitor.iterations + RAY.iterations;
      end = yield* path.follow({ ...NEARBY, x: lowered.start, box: program, deadline }, tolerance, monitor);
    }
    return end?.exit === "converged" ? raise(lowered, end).x : undefined;
  }
}

import type { Highs } from "highs";
import { RELATIVE_GAP } from "../../core/gap";
import type { Monitor } from "../../core/monitor";
import type { Steps } from "../../core/steps";
import { CANCELLATION } from "../../core/tolerances";
import { LiftedProgram } from "../proof/formulation";
import { CONSTANT } from "../proof/polynomial";
import type { PolynomialProgram } from "../proof/program";
import { modelData } from "../proof/simplex";
import { GLOBAL } from "../settings";
import { BranchAndCut } from "./branch-and-cut";
import { QuantityTable } from "./quantities";
import { FOLLOWERS } from "./settings";

/** What a follower does once the leader has chosen. Both arrays are by the follower's own columns. */
export interface Reply {
  /** The best choice that was found. */
  readonly choice?: Float64Array;
  /** A direction in which its cost falls without limit. */
  readonly ray?: Float64Array;
  /** True if no choice is better. */
  readonly isOptimal: boolean;
  /** In linear programs. */
  readonly effort: number;
}

export interface Solvers {
  readonly monitor: Monitor;
  readonly highs: Highs | undefined;
}

/**
 * Solves a follower's mixed-integer linear program, from the choice `start` if that is feasible. HiGHS takes over
 * after `mostNodes` nodes. Its point is rounded and checked like any other, but its bound cannot be.
 */
export function* bestReply(
  program: PolynomialProgram,
  start: Float64Array,
  { monitor, highs }: Solvers,
  mostNodes: number = FOLLOWERS.nodesBeforeHighs,
): Steps<Reply> {
  const formulation = new LiftedProgram(program);
  const asWritten = highs && modelData(formulation, formulation.bounds);
  const least = leastCostOf(program);
  const share = program.columns.every(({ integer }) => integer) ? CANCELLATION : FOLLOWERS.replyGap / 2;
  const gap = (_: number, terms: number): number => share * (terms + least);
  const tree = new BranchAndCut(formulation, new QuantityTable(formulation), monitor, gap, highs);
  const isClosedBy = (bound: number): boolean => tree.cost - bound <= RELATIVE_GAP * (tree.costTerms + least);
  const reply = (isOptimal: boolean): Reply => ({
    choice: tree.point?.slice(0, start.length),
    ray: tree.ray,
    isOptimal,
    effort: tree.relaxation.solves + FOLLOWERS.setUpEffort,
  });
  try {
    tree.offer(start);
    for (let isAsked = false; !tree.done && !monitor.interruption();) {
      if (asWritten && !isAsked && tree.nodes >= mostNodes) {
        isAsked = true;
        const integrality = program.columns.map(({ integer }): 0 | 1 => (integer ? 1 : 0));
        const claim = yield* optimumByHighs(highs, { ...asWritten, integrality }, monitor);
        if (claim) yield* tree.offerNear(claim.x);
        if (claim && isClosedBy(formulation.costScale * claim.bound + formulation.costOffset))
          return reply(true);
      }
      yield* tree.step();
      yield;
    }
    return reply(tree.done && !tree.ray && !monitor.interruption() && isClosedBy(tree.bound));
  } finally {
    tree.relaxation.dispose();
  }
}

/** The least cost of a column that has one, or 1. */
function leastCostOf({ cost }: PolynomialProgram): number {
  const least = [...cost].reduce(
    (size, [key, value]) => (key === CONSTANT ? size : Math.min(size, Math.abs(value))),
    Infinity,
  );
  return least < Infinity ? least : 1;
}

/** No timer fires while HiGHS runs, and it cannot go on from a pause, so it starts again with twice the time. */
function* optimumByHighs(
  highs: Highs,
  data: Parameters<ReturnType<Highs["createModel"]>["passModel"]>[0],
  monitor: Monitor,
): Steps<{ x: Float64Array; bound: number } | undefined> {
  const status = highs.constants.modelStatus;
  const model = highs.createModel();
  try {
    model.options.set({
      output_flag: false,
      mip_rel_gap: 0,
      mip_abs_gap: 0,
      mip_feasibility_tolerance: GLOBAL.highsTolerance,
      small_matrix_value: GLOBAL.smallestEntry,
      mip_heuristic_run_feasibility_jump: false,
    });
    for (let seconds = GLOBAL.sliceSeconds; !monitor.interruption(); seconds *= 2) {
      model.passModel(data);
      model.zeroAllClocks();
      model.options.set({ time_limit: Math.max(0, Math.min(seconds, monitor.secondsLeft)) });
      const { modelStatus } = model.run();
      if (modelStatus === status.optimal)
        return { x: model.getSolution().colValue, bound: model.getObjectiveValue() };
      if (modelStatus !== status.timeLimit) break;
      yield;
    }
  } catch (error) {
    if (!(error instanceof highs.errors.HighsError)) throw error;
  } finally {
    model.dispose();
  }
  return undefined;
}

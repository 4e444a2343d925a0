// A model is first solved with each norm as a square root, which is quickest wherever the norms are not zero. These
// are the parts that take over where one is.
import { Forms } from "./forms";
import { perspectiveForm, toPolarForm } from "../compile/perspective";
import { normsOf } from "../compile/spellings";
import { evaluateNodes, reachable } from "../core/evaluate";
import type { Monitor } from "../core/monitor";
import type { Steps } from "../core/steps";
import { type Candidate, isSolved } from "./candidate";
import { Instance } from "./instance";
import { runFrom } from "./plans";
import type { Search } from "./search";
import { FIRST, NORMS } from "./settings";
import type { Attempt } from "./strategy";
import { solveFromSolution } from "./warm-start";

/** Watches a solve on the smooth form for a norm that falls towards its kink, or for the solve to drag on. */
export function watchNorms(forms: Forms, parameters: Float64Array, monitor: Monitor): () => boolean {
  const { graph } = forms.stated;
  const began = monitor.iterations;
  let next = began + NORMS.patience;
  let watched: { norms: number[]; order: Int32Array; first: Float64Array } | undefined;
  return (): boolean => {
    if (monitor.iterations < next) return false;
    next = monitor.iterations + NORMS.interval;
    if (!watched) {
      const norms = normsOf(forms.stated);
      const order = reachable(graph, norms);
      // A norm's usual size is its value at a point that is one unit from the start, in an irregular direction.
      const { variables } = forms.lowered.units;
      const x = forms.lowered.functions.x.map((value, j) => value + variables[j] * Math.sin(1 + j * j));
      watched = { norms, order, first: evaluateNodes(graph, order, x, parameters) };
    }
    const { norms, order, first } = watched;
    if (norms.length === 0) next = Infinity;
    else if (monitor.iterations >= began + NORMS.mostIterations) return true;
    const values = evaluateNodes(graph, order, forms.lowered.functions.x, parameters);
    return norms.some((norm) => values[norm] <= NORMS.nearKink * first[norm]);
  };
}

const perspectives = new WeakMap<Forms, Forms>();

/**
 * Follows a path on the perspective form, which is convex where the model is. Its end is then made exact in the polar
 * form, where a norm can be zero.
 */
function* alongPerspective({ instance, start }: Search): Steps<Candidate | undefined> {
  const { forms, parameters, settings, monitor } = instance;
  if (!perspectives.has(forms)) perspectives.set(forms, new Forms(perspectiveForm(forms.expanded)));
  const convex = perspectives.get(forms)!;
  yield* convex.compile(instance.monitor);
  const other = new Instance(convex, parameters, settings, monitor);
  const x = convex.lowered.startOf(start.subarray(0, forms.stated.variables.length));
  const { judged } = yield* runFrom(other, x, {
    ...FIRST,
    deadline: monitor.iterations + NORMS.mostIterations,
  });
  if (judged.breach) return undefined;
  const solution = toPolarForm(forms.expanded, judged, convex.lowered.units.variables);
  const near: Candidate = { exit: "converged", judged: forms.judge(solution, parameters) };
  const exact = yield* monitor.below(
    { iterations: monitor.iterations + NORMS.polishIterations, seconds: Infinity },
    solveFromSolution(instance, solution, parameters),
  );
  return exact ?? (isSolved(near) ? near : undefined);
}

export const PERSPECTIVE: Attempt = {
  name: "perspective",
  when: ({ isOpen, instance }): boolean => isOpen && instance.hasObjective,
  run: alongPerspective,
  rounds: 1,
  share: 1,
};

import type { Outcome } from "../core/outcome";
import { parameterValues } from "../core/problem";
import type { Settings } from "../core/settings";
import { runSync } from "../core/steps";
import { Session } from "../session";
import { changed, type SweepPlan, type ScenarioChanges, type SharedPlan, unpackPlan } from "./plan";
import { startOf } from "./start";

export interface Task {
  readonly plan: SharedPlan;
  readonly scenario: ScenarioChanges;
  /** In shared memory, since a thread that is solving reads no messages. Not zero once the sweep is to stop. */
  readonly stop: Int32Array;
}

/** The last plan that this thread met. A queue hands out its jobs in order, so one is enough. */
let current: { readonly id: string; readonly plan: SweepPlan; readonly session: Session } | undefined;

/** What a thread does. It gives nothing for a scenario that was stopped before it began. */
export async function solveScenario({ plan: packed, scenario, stop }: Task): Promise<Outcome | undefined> {
  const aborted = (): boolean => Atomics.load(stop, 0) !== 0;
  if (aborted()) return undefined;
  if (current?.id !== packed.id) {
    const plan = unpackPlan(packed);
    current = { id: packed.id, plan, session: new Session(plan.problem) };
  }
  const { plan, session } = current;
  const settings: Settings = {
    ...plan.settings,
    parameters: changed(parameterValues(plan.problem), scenario.parameters),
    start: startOf(plan, scenario),
    // Never from the thread's last solve: which one that was depends on the number of threads.
    warmStart: plan.settings.warmStart ?? false,
    signal: Object.defineProperty(new AbortController().signal, "aborted", { get: aborted }),
  };
  try {
    if (plan.all) return await session.solveAll(settings);
    return plan.global ? await session.solveGlobal(settings) : runSync(session.solve(settings));
  } catch (error) {
    current = undefined; // The session may have been left halfway.
    throw error;
  }
}

import type { Steps } from "./steps";

/**
 * "iteration" and "finishing" are the engine's own work on vectors, and "branches" its tests of a solution. "attempts"
 * is choosing starts, setting up paths and comparing their ends. Checking options and making the result have no phase.
 */
export const PHASES = [
  "units",
  "tracing",
  "lowering",
  "evaluation",
  "ordering",
  "factorisation",
  "solves",
  "iteration",
  "finishing",
  "branches",
  "verification",
  "attempts",
] as const;

export type Phase = (typeof PHASES)[number];

/** Milliseconds by phase. Only the benchmark asks for them, so the clock is not read otherwise. */
export type Profile = Partial<Record<Phase, number>>;

let active: Profile | undefined;
/** The milliseconds of all spans that have ended. */
let counted = 0;

/** Runs `work` and adds the time of its phases to `profile`. */
export function withProfile<T>(profile: Profile, work: () => T): T {
  active = profile;
  try {
    return work();
  } finally {
    active = undefined;
  }
}

/** Begins a span, to be ended by `endPhase`. The time of a span inside it counts for that one alone. */
export function beginPhase(): number {
  return active ? performance.now() - counted : 0;
}

export function endPhase(phase: Phase, began: number): void {
  if (!active) return;
  const own = performance.now() - counted - began;
  active[phase] = (active[phase] ?? 0) + own;
  counted += own;
}

/** `steps` as a span. */
export function inPhase<T>(phase: Phase, steps: Steps<T>): Steps<T> {
  return active ? timed(phase, steps) : steps;
}

function* timed<T>(phase: Phase, steps: Steps<T>): Steps<T> {
  const began = beginPhase();
  const result = yield* steps;
  endPhase(phase, began);
  return result;
}

export type Phase =
  "tracing" | "lowering" | "evaluation" | "ordering" | "factorisation" | "solves" | "verification";

/** Milliseconds by phase. Only the benchmark asks for them, so the clock is not read otherwise. */
export type Profile = Partial<Record<Phase, number>>;

let active: Profile | undefined;

/** Runs `work` and adds the time of its phases to `profile`. */
export function withProfile<T>(profile: Profile, work: () => T): T {
  active = profile;
  try {
    return work();
  } finally {
    active = undefined;
  }
}

/** Begins a span, to be ended by `endPhase`. Spans do not nest. */
export function beginPhase(): number {
  return active ? performance.now() : 0;
}

export function endPhase(phase: Phase, began: number): void {
  if (active) active[phase] = (active[phase] ?? 0) + performance.now() - began;
}

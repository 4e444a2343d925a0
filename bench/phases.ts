import { PHASES, type Profile } from "../src/core/profile";

export const PHASE_COLUMNS = [...PHASES, "other"];

/** Milliseconds for each of PHASE_COLUMNS. */
export function phaseTimes({ profile, seconds }: { profile: Profile; seconds: number }): number[] {
  const times = PHASES.map((phase) => profile[phase] ?? 0);
  return [...times, times.reduce((rest, time) => rest - time, 1000 * seconds)];
}

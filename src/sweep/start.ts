import { samplePoint, seededRandom } from "../solve/bilevel/sampling";
import { changed, type Plan, type Scenario } from "./plan";

/** Large and odd, so that the starts of one seed are not those of the next, shifted by one. */
const SEED_STRIDE = 0x85ebca6b;

/** The scenario's start, with NaN for a variable that keeps its own. It depends on no other scenario. */
export function startOf({ problem, settings }: Plan, scenario: Scenario): ArrayLike<number> | undefined {
  const { variables } = problem;
  if (scenario.randomStart) {
    const box = { lower: variables.map(({ lower }) => lower), upper: variables.map(({ upper }) => upper) };
    const centre = variables.map(({ lower, upper, start = 0 }) => Math.min(Math.max(start, lower), upper));
    return samplePoint(
      box,
      centre,
      seededRandom(Math.imul(settings.seed ?? 0, SEED_STRIDE) + scenario.randomStart),
    );
  }
  if (scenario.starts.length === 0) return settings.start;
  return changed(new Float64Array(variables.length).fill(NaN), scenario.starts);
}

import { randomStream } from "../core/random";
import { agree } from "./branches";
import type { OneSided } from "./directional";
import { GROUP } from "./settings";
import type { ParameterRates } from "./subgraph";

/**
 * The parameters of `group` for which `gradient` may be wrong, by group testing. A directional derivative is piecewise
 * linear, so if it agrees with the gradient along random directions, both ways, the loss is almost surely smooth in the
 * whole group. A group that fails is halved. `sizes` gives each parameter's effect, so that none drowns the others.
 */
export function* kinkedAmong(
  group: readonly number[],
  gradient: Float64Array,
  sizes: () => Float64Array,
  rateAlong: (direction: ParameterRates) => OneSided,
): Generator<number> {
  if (group.length <= GROUP.least || group.some((k) => !Number.isFinite(gradient[k]))) return yield* group;
  for (let test = 0; test < 2 * GROUP.directions; test++) {
    const random = randomStream(0, test >> 1);
    const direction = new Map<number, number>();
    let value = 0;
    for (const k of group) {
      const sign = random() < 0.5 === (test % 2 === 0) ? 1 : -1;
      direction.set(k, (sign * (1 + random())) / (sizes()[k] || Math.abs(gradient[k]) || 1));
      value += direction.get(k)! * gradient[k];
    }
    const { rate } = rateAlong(direction);
    if (rate === "unsettled") return yield* group;
    if (typeof rate !== "string" && agree(rate, { value, size: 0 })) continue;
    for (const half of [group.slice(0, group.length >> 1), group.slice(group.length >> 1)])
      yield* kinkedAmong(half, gradient, sizes, rateAlong);
    return;
  }
}

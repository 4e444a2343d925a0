import { isIntegerFollower, type Problem, whyNoDual } from "../../src/core/problem";
import { ModelError } from "../../src/errors";

/** `value`, unless it stands for a multiplier that an integer follower leaves without one. `subject` is what has it. */
export function existing(value: number, { variables, players }: Problem, subject: () => string): number {
  const follower = Number.isNaN(value) && players.find((player) => isIntegerFollower(variables, player));
  if (!follower) return value;
  throw new ModelError(whyNoDual(subject(), follower.name));
}

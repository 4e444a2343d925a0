import { describeHalt, type Halt } from "../core/monitor";
import type { Outcome } from "../core/outcome";
import type { PlayerVerdict } from "./player-check";

const UNBOUNDED =
  "its objective keeps improving as its variables run away, so it needs a bound or a constraint";

export function withGaps(outcome: Outcome, verdicts: readonly PlayerVerdict[]): Outcome {
  return { ...outcome, gaps: verdicts.map(({ name, gap, proven }) => ({ name, gap, proven })) };
}

export function notOptimal(outcome: Outcome, verdicts: readonly PlayerVerdict[]): Outcome {
  const losers = verdicts.filter((verdict) => !verdict.optimal);
  const { name, gap, better } = losers.reduce((worst, verdict) =>
    verdict.gap > worst.gap ? verdict : worst,
  );
  const others = losers.length > 1 ? ` (and ${losers.length - 1} more)` : "";
  let why = `it can gain ${Number(gap.toPrecision(3))} by another choice, and no point was found where it cannot`;
  if (!better) why = "its objective is undefined there";
  else if (better.unbounded) why = UNBOUNDED;
  const message = `Player "${name}"${others} is stationary but not optimal: ${why}.`;
  return { ...withGaps(outcome, verdicts), status: "follower-not-optimal", message, solutions: [] };
}

/** For a failure of the conditions, which is due to a player whose problem has no solution. */
export function withoutOptimum(outcome: Outcome, player: string): Outcome {
  const status = outcome.status === "infeasible" ? "infeasible" : "follower-not-optimal";
  return {
    ...outcome,
    status,
    message: `Player "${player}" has no best choice at the last point: ${UNBOUNDED}.`,
  };
}

export function halted(outcome: Outcome, halt: Halt): Outcome {
  const message = `${describeHalt(halt)} before a point was found and checked at which every player is optimal.`;
  return { ...outcome, status: halt, message, solutions: [] };
}

export function withoutEquilibrium(outcome: Outcome): Outcome {
  const { name, gap } = (outcome.gaps ?? []).reduce((worst, other) =>
    other.gap > worst.gap ? other : worst,
  );
  const why =
    gap > 0 ? `"${name}" can gain ${Number(gap.toPrecision(3))}` : "their constraints do not all hold";
  const message = `No equilibrium was found, and there may be none: the leaders' best responses do not settle, and at the last point ${why}.`;
  return { ...outcome, status: "follower-not-optimal", message, solutions: [] };
}

/** For a leader whose own problem ended as `own`. That proves nothing about other choices of its rivals. */
export function leaderFailed(outcome: Outcome, leader: string, own: Outcome): Outcome {
  const { status, conflict } = own;
  const failure =
    status === "infeasible"
      ? "no choice was found that meets its constraints"
      : `its problem ended "${status}"`;
  const message = `Leader "${leader}" has no best choice at the last point: ${status === "unbounded" ? UNBOUNDED : failure}.`;
  return {
    ...outcome,
    status: status === "unbounded" ? "follower-not-optimal" : status,
    message,
    conflict: conflict && { ...conflict, proven: false },
    solutions: [],
  };
}

/** Adds to the end of the message's one sentence. */
export function withClause(outcome: Outcome, clause: string): Outcome {
  return { ...outcome, message: `${outcome.message.replace(/\.$/, "")}${clause}.` };
}

import type { Failure, Judged, Solved } from "../core/outcome";

/** The only maker of the status "solved": it is for a point that the verifier has passed. */
export function verdictOn(point: Judged, otherwise: Failure): Solved | Failure {
  return point.stationarity === "none" ? otherwise : ("solved" as Solved);
}

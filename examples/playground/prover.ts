// A Web Worker. The search runs here, so that the page stays alive however long a step takes.
import type { Progress } from "orthant";
import { tollGrid } from "./grid";

/** The number of trips to prove the best tolls for, or "stop". */
export type Order = number | "stop";

export interface Report extends Pick<Progress, "objective" | "bound" | "seconds"> {
  readonly verdict: string;
  readonly nodes?: number;
  /** Once the search has ended: one for each tolled road. */
  readonly tolls?: number[];
}

const report = (message: Report): void => postMessage(message);
let search = new AbortController();

addEventListener("message", async ({ data: order }: MessageEvent<Order>) => {
  if (order === "stop") return search.abort();
  search = new AbortController();
  const { model, tolls } = tollGrid(order);
  const result = await model.solveGlobal({
    signal: search.signal,
    onProgress: ({ objective, bound, seconds, done }) =>
      report({ verdict: "searching", objective, bound, seconds, nodes: done }),
  });
  const { proven, status, bound, seconds, solutions } = result;
  report({
    verdict: proven && status === "solved" ? "proven best" : `${status}, not proven`,
    objective: solutions[0]?.objective,
    bound,
    seconds,
    tolls: solutions[0]?.value([...tolls.values()]) ?? [],
  });
});

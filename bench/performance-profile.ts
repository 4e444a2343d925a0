import { COLOURS, drawFigure, LABELLED_MARGIN } from "../src/plot/figure";
import { loadPlotting } from "../src/plot/load";
import type { Attempt, Measurement } from "./measure";

const SOLVERS = [
  { key: "ours", text: "orthant", colour: COLOURS.blue },
  { key: "peer", text: "Ipopt, Scholtes homotopy", colour: COLOURS.orange },
] as const;

/** The solver's time over the fastest "best" answer's, on each model where it is "best", in rising order. */
export function performanceRatios(all: readonly Measurement[], solver: "ours" | "peer"): number[] {
  const cost = ({ grade, seconds }: Attempt): number => (grade === "best" ? seconds : Infinity);
  return all
    .map((m) => cost(m[solver]) / Math.min(cost(m.ours), cost(m.peer)))
    .filter(Number.isFinite)
    .sort((a, b) => a - b);
}

/** The performance profile of Dolan and Moré (2002), as an SVG document. */
export async function drawProfile(all: readonly Measurement[]): Promise<string> {
  const plotting = await loadPlotting();
  const ratios = SOLVERS.map(({ key }) => performanceRatios(all, key));
  const end = 2 * Math.max(1, ...ratios.flat());
  const marks = ratios.map((own, s) => {
    const steps = [
      [1, 0],
      ...own.map((ratio, k) => [ratio, (k + 1) / all.length]),
      [end, own.length / all.length],
    ];
    return plotting.Plot.line(steps, { curve: "step-after", stroke: SOLVERS[s].colour, strokeWidth: 2 });
  });
  const label = "time, as a multiple of the faster solver's";
  const plot = {
    height: 320,
    marginBottom: LABELLED_MARGIN,
    x: { type: "log", domain: [1, end], label, labelAnchor: "center", labelArrow: "none" },
    y: { domain: [0, 1], tickFormat: ".0%", grid: true, label: null },
    marks,
  } as const;
  const title = `Share of ${all.length} models solved to the best known value`;
  return drawFigure(plotting, title, [{ caption: SOLVERS, plot }], { title });
}

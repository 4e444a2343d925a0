import type { Iteration } from "../core/monitor";
import { COLOURS, drawFigure, type FigureOptions, LABELLED_MARGIN, linearAxis, type Panel } from "./figure";
import type { PlotOptions, Plotting } from "./load";

/** Zero has no logarithm, and anything below this is rounding. Both are drawn at this level. */
const LOG_FLOOR = 1e-16;
/** With more iterations than this, dots would merge into a thick line. */
const MAX_DOTS = 60;
const MAX_TICKS = 8;

/** The three often coincide, so each is drawn thinner than the one beneath it. */
const ERRORS = [
  { key: "residual", text: "residual", colour: COLOURS.orange, weight: 3.5 },
  { key: "optimality", text: "optimality", colour: COLOURS.green, weight: 2.25 },
  { key: "mu", text: "μ", colour: COLOURS.pink, weight: 1 },
] as const;

function logAxis(values: readonly number[]): PlotOptions["y"] {
  const exponents = values.filter(Number.isFinite).map(Math.log10);
  const low = Math.floor(exponents.reduce((a, b) => Math.min(a, b), -1));
  const high = Math.ceil(exponents.reduce((a, b) => Math.max(a, b), 0));
  const stride = Math.ceil((high - low) / MAX_TICKS);
  const ticks: number[] = [];
  for (let k = Math.ceil(low / stride) * stride; k <= high; k += stride) ticks.push(10 ** k);
  const tickFormat = (value: number): string => (value === 1 ? "1" : `1e${Math.round(Math.log10(value))}`);
  return { type: "log", domain: [10 ** low, 10 ** high], ticks, tickFormat, grid: true, label: null };
}

/** The objective by iteration, above the residual, the optimality error and μ on a logarithmic scale. */
export function drawConvergence(
  plotting: Plotting,
  history: readonly Iteration[],
  options: FigureOptions,
): string {
  const { Plot } = plotting;
  const iterations = history.map((_, k) => k + 1);
  const last = Math.max(history.length, 2);
  const x = { domain: [1, last], ticks: Math.min(last - 1, MAX_TICKS), tickFormat: "d", label: null };
  const curve = (y: readonly number[], colour: string, weight = 1.5): PlotOptions["marks"] => [
    Plot.line(iterations, { x: iterations, y, stroke: colour, strokeWidth: weight }),
    history.length <= MAX_DOTS
      ? Plot.dot(iterations, { x: iterations, y, fill: colour, r: weight + 0.75 })
      : null,
  ];
  const objective = history.map((step) => step.objective);
  const errors = ERRORS.map(({ key }) => history.map((step) => Math.max(step[key], LOG_FLOOR)));
  const empty =
    history.length === 0 ? Plot.text(["No iterations were taken."], { frameAnchor: "middle" }) : null;
  const panels: Panel[] = [
    {
      caption: [{ text: "objective", colour: COLOURS.blue }],
      plot: { height: 150, x, y: linearAxis(objective), marks: [curve(objective, COLOURS.blue), empty] },
    },
    {
      caption: ERRORS,
      plot: {
        height: 230,
        marginBottom: LABELLED_MARGIN,
        x: { ...x, label: "iteration", labelAnchor: "center", labelArrow: "none" },
        y: logAxis(errors.flat()),
        marks: ERRORS.map(({ colour, weight }, k) => curve(errors[k], colour, weight)),
      },
    },
  ];
  return drawFigure(plotting, "Convergence by iteration", panels, options);
}

import type { PathMark } from "../core/monitor";
import type { Outcome } from "../core/outcome";
import {
  CENTRED_LABEL,
  COLOURS,
  DEFAULT_WIDTH,
  MARGINS,
  drawFigure,
  extent,
  type PlotOptions,
  LABELLED_MARGIN,
  linearAxis,
  type Panel,
} from "./figure";
import type { Marks, PlotSpec, Plotting } from "./load";

/** The bottom of the logarithmic axis. Zero, and errors that are only rounding, are drawn here. */
const LOG_FLOOR = 1e-16;
/** With more iterations than this, dots would merge into a thick line. */
const MAX_DOTS = 60;
const MAX_TICKS = 8;
/** A path is one run of the engine. With more, as in a global search, the lines between them would cover the picture. */
const MAX_PATHS = 60;
/** Pixels that a letter of a path's name takes, with some room to spare. */
const LETTER_WIDTH = 6;
const NAME_HEIGHT = 14;

/** The curves of the lower panel. They often coincide, so each is drawn thinner than the one beneath it. */
const ERRORS = [
  { key: "residual", text: "residual", colour: COLOURS.orange, weight: 3.5 },
  { key: "optimality", text: "optimality", colour: COLOURS.green, weight: 2.25 },
  { key: "mu", text: "μ", colour: COLOURS.pink, weight: 1 },
] as const;

function logAxis(values: readonly number[]): PlotSpec["y"] {
  const [least, most] = extent([0.1, 1, ...values]).map(Math.log10);
  const [low, high] = [Math.floor(least), Math.ceil(most)];
  const stride = Math.ceil((high - low) / MAX_TICKS);
  const ticks: number[] = [];
  for (let k = Math.ceil(low / stride) * stride; k <= high; k += stride) ticks.push(10 ** k);
  const tickFormat = (value: number): string => (value === 1 ? "1" : `1e${Math.round(Math.log10(value))}`);
  return { type: "log", domain: [10 ** low, 10 ** high], ticks, tickFormat, grid: true, label: null };
}

/** A line before each path but the first, and its name where that fits. */
function pathMarks(
  { Plot }: Plotting,
  paths: readonly PathMark[],
  last: number,
  width: number,
): { rules: Marks; names: Marks } {
  if (paths.length < 2 || paths.length > MAX_PATHS) return { rules: [], names: [] };
  const x = ({ from }: PathMark): number => Math.max(1, from - 0.5);
  const pixels = (width - MARGINS.marginLeft - MARGINS.marginRight) / (last - 1);
  const roomy = paths.filter(
    (path, k) => ((paths[k + 1]?.from ?? last) - path.from) * pixels >= LETTER_WIDTH * path.name.length,
  );
  return {
    rules: [Plot.ruleX(paths.slice(1), { x, stroke: COLOURS.grey, strokeDasharray: "3 3" })],
    names: [
      Plot.text(roomy, {
        x,
        text: "name",
        frameAnchor: "top",
        textAnchor: "start",
        dx: 3,
        dy: -NAME_HEIGHT,
        fill: COLOURS.grey,
      }),
    ],
  };
}

/** The objective by iteration, above the residual, the optimality error and μ on a logarithmic scale. */
export function drawConvergence(plotting: Plotting, outcome: Outcome, options: PlotOptions): string {
  const { Plot } = plotting;
  const { history, foundAt } = outcome;
  const iterations = history.map((_, k) => k + 1);
  const last = Math.max(history.length, 2);
  const x = { domain: [1, last], ticks: Math.min(last - 1, MAX_TICKS), tickFormat: "d", label: null };
  const paths = (outcome.paths ?? []).filter(({ from }) => from <= history.length);
  const { rules, names } = pathMarks(plotting, paths, last, options.width ?? DEFAULT_WIDTH);
  const z = iterations.map(() => 0);
  paths.forEach(({ from }, k) => z.fill(k + 1, from - 1, paths[k + 1] && paths[k + 1].from - 1));
  const curve = (y: readonly number[], colour: string, weight = 1.5): Marks => [
    Plot.line(iterations, {
      x: iterations,
      y,
      z,
      stroke: colour,
      strokeWidth: weight,
      strokeLinecap: "round",
    }),
    history.length <= MAX_DOTS
      ? Plot.dot(iterations, { x: iterations, y, fill: colour, r: weight + 0.75 })
      : null,
  ];
  // A point that no recorded iteration arrived at, such as that of a relaxation, is shown by its level.
  const isPlaced = foundAt !== undefined && foundAt >= 1 && foundAt <= history.length;
  const returned = isPlaced
    ? Plot.dot([[foundAt, outcome.objective]], { symbol: "diamond2", r: 6, stroke: "currentColor" })
    : Plot.ruleY([outcome.objective], { strokeDasharray: "1 3" });
  const legend = isPlaced ? `◇ returned, from iteration ${foundAt}` : "┄ returned";
  const objective = history.map((step) => step.objective);
  const errors = ERRORS.map(({ key }) => history.map((step) => Math.max(step[key], LOG_FLOOR)));
  const empty =
    history.length === 0 ? Plot.text(["No iterations were taken."], { frameAnchor: "top" }) : null;
  const panels: Panel[] = [
    {
      caption: [{ text: "objective", colour: COLOURS.blue }, { text: legend }],
      plot: {
        height: 165,
        marginTop: MARGINS.marginTop + NAME_HEIGHT,
        x,
        y: linearAxis([...objective, outcome.objective]),
        marks: [rules, names, curve(objective, COLOURS.blue), returned, empty],
      },
    },
    {
      caption: ERRORS,
      plot: {
        height: 230,
        marginBottom: LABELLED_MARGIN,
        x: { ...x, label: "iteration", ...CENTRED_LABEL },
        y: logAxis(errors.flat()),
        marks: [rules, ...ERRORS.map(({ colour, weight }, k) => curve(errors[k], colour, weight))],
      },
    },
  ];
  return drawFigure(plotting, "Convergence by iteration", panels, options);
}

import {
  CENTRED_LABEL,
  COLOURS,
  drawFigure,
  type PlotOptions,
  formatTick,
  LABELLED_MARGIN,
  linearAxis,
  MARGINS,
  type Panel,
} from "./figure";
import type { Plotting } from "./load";

/** One number for each scenario; NaN where the scenario was not solved. */
export interface Series {
  readonly name: string;
  readonly values: readonly number[];
}

const PLOT_HEIGHT = 130;
/** With more scenarios than this, dots would merge into a thick line, so only lone points get one. */
const MAX_DOTS = 80;
const SERIES_COLOURS = [COLOURS.blue, COLOURS.green, COLOURS.pink];

/** A panel for each series against `across`, since their units differ. An unsolved scenario leaves a gap. */
export function drawSweep(
  plotting: Plotting,
  across: Series,
  series: readonly Series[],
  options: PlotOptions,
): string {
  const { Plot } = plotting;
  const order = across.values
    .map((_, k) => k)
    .filter((k) => Number.isFinite(across.values[k]))
    .sort((a, b) => across.values[a] - across.values[b]);
  const x = order.map((k) => across.values[k]);
  const panels = series.map(({ name, values }, index): Panel => {
    const y = order.map((k) => values[k]);
    const dots = y.map((value, k) => {
      const joined = Number.isFinite(y[k - 1]) || Number.isFinite(y[k + 1]);
      return x.length > MAX_DOTS && joined ? NaN : value;
    });
    const missing = x.filter((_, k) => !Number.isFinite(y[k]));
    const colour = SERIES_COLOURS[index % SERIES_COLOURS.length];
    const last = index === series.length - 1;
    const marginBottom = last ? LABELLED_MARGIN : MARGINS.marginBottom;
    const note =
      missing.length > 0 ? [{ text: `× not solved (${missing.length})`, colour: COLOURS.orange }] : [];
    return {
      caption: [{ text: name, colour }, ...note],
      plot: {
        height: PLOT_HEIGHT + marginBottom,
        marginBottom,
        x: {
          domain: linearAxis(x).domain,
          ticks: 8,
          tickFormat: formatTick,
          label: last ? across.name : null,
          ...CENTRED_LABEL,
        },
        y: linearAxis(y),
        marks: [
          Plot.line(x, { x, y, stroke: colour }),
          Plot.dot(x, { x, y: dots, fill: colour, r: 2.5 }),
          Plot.dotX(missing, { frameAnchor: "bottom", dy: -6, symbol: "times", stroke: COLOURS.orange }),
        ],
      },
    };
  });
  return drawFigure(plotting, `A sweep over ${across.name}`, panels, options);
}

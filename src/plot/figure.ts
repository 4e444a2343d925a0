import { formatNumber } from "../print/text";
import type { PlotSpec, Plotting } from "./load";
import { escapeMarkup, toXml } from "../print/markup";

export interface PlotOptions {
  /** In pixels, from 320 to 4000; 640 by default. */
  readonly width?: number;
  /** A heading above the picture. */
  readonly title?: string;
}

/** One plot of a figure, under a line of text. Each piece of that line can have the colour of its marks. */
export interface Panel {
  readonly caption: readonly { readonly text: string; readonly colour?: string }[];
  readonly plot: PlotSpec & { readonly height: number };
}

/** From the Okabe-Ito palette, which colour-blind readers can tell apart. */
export const COLOURS = {
  blue: "#0072b2",
  orange: "#d55e00",
  green: "#009e73",
  pink: "#cc79a7",
  grey: "#666",
};

export const DEFAULT_WIDTH = 640;
/** The same for every panel, so that their axes line up. The left one fits a tick such as -1.2345e-10. */
export const MARGINS = { marginLeft: 72, marginRight: 24, marginTop: 10, marginBottom: 24 };
/** The bottom margin of a panel whose horizontal axis has a label. */
export const LABELLED_MARGIN = 42;
export const CENTRED_LABEL = { labelAnchor: "center", labelArrow: "none" } as const;
const LINE_HEIGHT = 24;
/** Enough to tell ticks apart on a narrow range, and few enough to hide binary rounding. */
const TICK_DIGITS = 8;
/** Values that differ by less than this share of their size differ only by the solver's rounding. */
const FLAT_RANGE = 1e-6;
/** What a solve leaves of an exact zero, on either side of it. */
const NOISE = 1e-10;

export function formatTick(value: number): string {
  return formatNumber(value, TICK_DIGITS);
}

/** The least and the greatest of the finite `values`, or two zeros. A spread into `Math.min` would overflow the stack. */
export function extent(values: readonly number[]): [number, number] {
  const sorted = Float64Array.from(values.filter(Number.isFinite)).sort();
  return [sorted[0] ?? 0, sorted.at(-1) ?? 0];
}

/** A linear axis for `values`, widened if they are constant, so that rounding is not drawn as a trend. */
export function linearAxis(values: readonly number[]): NonNullable<PlotSpec["y"]> {
  const [low, high] = extent(values);
  const size = Math.max(Math.abs(low), Math.abs(high));
  const isZero = size <= NOISE && low <= 0 && high >= 0;
  const pad = isZero ? 1 : high - low <= FLAT_RANGE * size ? size / 10 : 0;
  return {
    domain: [low - pad, high + pad],
    nice: 4,
    ticks: 4,
    grid: true,
    label: null,
    tickFormat: formatTick,
  };
}

/** Stacks panels into one SVG document that needs no style sheet. */
export function drawFigure(
  { Plot, document }: Plotting,
  description: string,
  panels: readonly Panel[],
  { width = DEFAULT_WIDTH, title }: PlotOptions,
): string {
  const parts: string[] = [];
  let height = 0;
  const addLine = (content: string, size: number): void => {
    height += LINE_HEIGHT;
    const place = `x="${MARGINS.marginLeft}" y="${height - 4}"`;
    parts.push(`<text ${place} font-size="${size}" font-weight="600">${content}</text>`);
  };
  if (title !== undefined) addLine(escapeMarkup(title), 15);
  for (const { caption, plot } of panels) {
    const pieces = caption.map(({ text, colour = "currentColor" }, i) => {
      return `<tspan dx="${i === 0 ? 0 : 16}" fill="${colour}">${escapeMarkup(text)}</tspan>`;
    });
    addLine(pieces.join(""), 12);
    const svg = Plot.plot({ ...MARGINS, ...plot, width, document });
    const marks = Array.from(svg.children).filter((child) => child.localName !== "style");
    parts.push(`<g transform="translate(0,${height})" text-anchor="middle">${marks.map(toXml).join("")}</g>`);
    height += plot.height;
  }
  return (
    `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" viewBox="0 0 ${width} ${height}" ` +
    `role="img" aria-label="${escapeMarkup(title ?? description)}" font-family="system-ui, sans-serif" ` +
    `font-size="11" color="#222" fill="currentColor" xml:space="preserve">` +
    `<rect width="100%" height="100%" fill="#fff"/>${parts.join("")}</svg>`
  );
}

import type { Problem } from "../core/problem";
import { formatNumber } from "../print/text";
import {
  COLOURS,
  DEFAULT_WIDTH,
  drawFigure,
  type FigureOptions,
  formatTick,
  LABELLED_MARGIN,
  MARGINS,
} from "./figure";
import type { PlotOptions, Plotting } from "./load";

/** A pair as 0 ≤ G ⊥ y ≥ 0, seen from the bound that its partner is nearer to. */
export interface PairPoint {
  readonly name: string;
  readonly y: number;
  readonly G: number;
}

/** Pairs that would be drawn on top of each other. The first gives its name and place. */
interface Spot extends PairPoint {
  readonly state: State;
  count: number;
}

const STATES = {
  "G = 0": COLOURS.blue,
  "y = 0": COLOURS.green,
  "both zero": COLOURS.pink,
  violated: COLOURS.orange,
} as const;
type State = keyof typeof STATES;

/** What "solved" allows for |min(G, y)|. */
const ZERO = 1e-6;
const HEIGHT = 380;
/** Pixels: dots nearer than this are one dot, and labels nearer than this would overlap. */
const DOT_GAP = 3;
const LABEL_GAP = 14;
/** Beyond this many dots the names are left to the tooltips. */
const MAX_LABELS = 24;
const MAX_LABEL_LENGTH = 28;
/** The share of each axis that is left free for the labels of the outermost dots. */
const HEADROOM = 0.15;

/** `values` is indexed by node. A pair whose partner has no bound is an equation, and is left out. */
export function pairPoints(problem: Problem, values: Float64Array): PairPoint[] {
  return problem.pairs
    .filter(({ lower, upper }) => lower < upper && (lower > -Infinity || upper < Infinity))
    .map(({ name, body, partner, lower, upper }) => {
      const above = values[partner] - lower;
      const below = upper - values[partner];
      return above <= below ? { name, y: above, G: values[body] } : { name, y: below, G: -values[body] };
    });
}

export function stateOf({ y, G }: PairPoint): State {
  if (!(Math.abs(Math.min(y, G)) <= ZERO)) return "violated";
  return y > ZERO ? "G = 0" : G > ZERO ? "y = 0" : "both zero";
}

function domainOf(values: readonly number[]): [number, number] {
  const low = values.reduce((a, b) => Math.min(a, b), 0);
  const high = values.reduce((a, b) => Math.max(a, b), 0);
  const span = high - low > ZERO ? high - low : 1;
  return [low - span / 25, low + span * (1 + HEADROOM)];
}

function labelOf({ name, count }: Spot, maxLength: number): string {
  const letters = Array.from(name.replace(/[\r\n]+/g, " "));
  const text = letters.length > maxLength ? `${letters.slice(0, maxLength - 1).join("")}…` : letters.join("");
  return count > 1 ? `${text} and ${count - 1} more` : text;
}

/** G against y, one dot for each pair. At a solution every dot lies on an axis. */
export function drawPairs(plotting: Plotting, pairs: readonly PairPoint[], options: FigureOptions): string {
  const { Plot } = plotting;
  const finite = pairs.filter(({ y, G }) => Number.isFinite(y + G));
  const across = domainOf(finite.map((pair) => pair.y));
  const up = domainOf(finite.map((pair) => pair.G));
  const width = (options.width ?? DEFAULT_WIDTH) - MARGINS.marginLeft - MARGINS.marginRight;
  const pixelY = (pair: PairPoint): number => (pair.y * width) / (across[1] - across[0]);
  const pixelG = (pair: PairPoint): number => (pair.G * (HEIGHT - LABELLED_MARGIN)) / (up[1] - up[0]);

  const cells = new Map<string, Spot>();
  for (const pair of finite) {
    const state = stateOf(pair);
    const key = `${Math.round(pixelY(pair) / DOT_GAP)} ${Math.round(pixelG(pair) / DOT_GAP)} ${state}`;
    const spot = cells.get(key);
    if (spot) spot.count++;
    else cells.set(key, { ...pair, state, count: 1 });
  }
  const spots = [...cells.values()];
  // Names on the horizontal axis stand up, so they can collide only sideways; the others only vertically.
  const standing = (spot: Spot): boolean => Math.abs(pixelG(spot)) < DOT_GAP && pixelY(spot) > DOT_GAP;
  const labelled = (upright: boolean): Spot[] => {
    const position = upright ? pixelY : pixelG;
    const kept: Spot[] = [];
    for (const spot of spots.length <= MAX_LABELS ? spots : []) {
      const clear = kept.every((other) => Math.abs(position(spot) - position(other)) >= LABEL_GAP);
      if (standing(spot) === upright && clear) kept.push(spot);
    }
    return kept;
  };
  const level = labelled(false);
  const onLeft = (spot: Spot): boolean => spot.y < (across[0] + across[1]) / 2;

  const place = { x: (spot: Spot): number => spot.y, y: (spot: Spot): number => spot.G };
  const label = { ...place, text: (spot: Spot): string => labelOf(spot, MAX_LABEL_LENGTH) };
  const axis = { ticks: 6, tickFormat: formatTick, labelAnchor: "center", labelArrow: "none" } as const;
  const marks: PlotOptions["marks"] = [
    Plot.ruleX([0], { stroke: "#bbb" }),
    Plot.ruleY([0], { stroke: "#bbb" }),
    Plot.dot(spots, {
      ...place,
      r: 4.5,
      fill: (spot: Spot) => STATES[spot.state],
      title: (spot: Spot) =>
        `${labelOf(spot, Infinity)}: y = ${formatNumber(spot.y, 6)}, G = ${formatNumber(spot.G, 6)}`,
    }),
    Plot.text(labelled(true), { ...label, textAnchor: "start", rotate: -70, dx: 3, dy: -9 }),
    Plot.text(level.filter(onLeft), { ...label, textAnchor: "start", dx: 7, dy: -7 }),
    Plot.text(
      level.filter((spot) => !onLeft(spot)),
      { ...label, textAnchor: "end", dx: -7, dy: -7 },
    ),
    pairs.length === 0 ? Plot.text(["The model has no pairs."], { frameAnchor: "middle" }) : null,
  ];
  const caption = Object.entries(STATES).flatMap(([state, colour]) => {
    const count = pairs.filter((pair) => stateOf(pair) === state).length;
    return count > 0 ? [{ text: `● ${state} (${count})`, colour }] : [];
  });
  const plot = {
    height: HEIGHT,
    marginBottom: LABELLED_MARGIN,
    x: { ...axis, domain: across, label: "y" },
    y: { ...axis, domain: up, label: "G" },
    marks,
  };
  return drawFigure(plotting, "The pairs, G against y", [{ caption, plot }], options);
}

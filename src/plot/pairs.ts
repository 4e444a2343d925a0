import type { PointTables } from "../print/point";
import { formatNumber } from "../print/text";
import {
  CENTRED_LABEL,
  COLOURS,
  DEFAULT_WIDTH,
  drawFigure,
  extent,
  type PlotOptions,
  formatTick,
  LABELLED_MARGIN,
  MARGINS,
} from "./figure";
import type { Marks, Plotting } from "./load";

/** A pair as 0 ≤ G ⊥ y ≥ 0, seen from the bound that its partner is nearer to. */
export interface PairPoint {
  readonly name: string;
  readonly y: number;
  readonly G: number;
  readonly state: PairState;
}

/** Pairs that would be drawn on top of each other. The first gives its name and place. */
interface Spot extends PairPoint {
  count: number;
}

const STATES = {
  "G = 0": COLOURS.blue,
  "y = 0": COLOURS.green,
  "both zero": COLOURS.pink,
  violated: COLOURS.orange,
} as const;
type PairState = keyof typeof STATES;

const STATE_OF = { body: "G = 0", partner: "y = 0", both: "both zero", neither: "violated" } as const;

const HEIGHT = 380;
/** Pixels: dots nearer than this are one dot, and labels nearer than this would overlap. */
const DOT_GAP = 3;
const LABEL_GAP = 14;
/** Beyond this many dots the names are left to the tooltips. */
const MAX_LABELS = 24;
const MAX_LABEL_LENGTH = 28;
/** The share of each axis that is left free for the labels of the outermost dots. */
const HEADROOM = 0.15;

/** A pair whose partner has no bound is an equation, and is left out. */
export function pairPoints(tables: PointTables): PairPoint[] {
  return tables.pairs().flatMap(({ name, body, partner, active }, k): PairPoint[] => {
    const { lower, upper } = tables.problem.pairs[k];
    if (lower === upper || (lower === -Infinity && upper === Infinity)) return [];
    const [y, G] = partner - lower <= upper - partner ? [partner - lower, body] : [upper - partner, 0 - body];
    const hasWrongSign = !tables.isVerified && (active === "body" ? y < 0 : active === "partner" && G < 0);
    return [{ name, y, G, state: hasWrongSign ? "violated" : STATE_OF[active] }];
  });
}

/** The range of one axis. Pairs in the state `zero` have only rounding error on this side, and are left out. */
function domainOf(pairs: readonly PairPoint[], side: "y" | "G", zero: PairState): [number, number] {
  const values = pairs
    .filter(({ state }) => state !== zero && state !== "both zero")
    .map((pair) => pair[side]);
  const [low, high] = extent([0, ...values]);
  const span = high - low || 1;
  return [low - span / 25, low + span * (1 + HEADROOM)];
}

function labelOf({ name, count }: Spot, maxLength: number): string {
  const letters = Array.from(name.replace(/[\r\n]+/g, " "));
  const text = letters.length > maxLength ? `${letters.slice(0, maxLength - 1).join("")}…` : letters.join("");
  return count > 1 ? `${text} and ${count - 1} more` : text;
}

/** G against y, one dot for each pair. At a solution every dot lies on an axis. */
export function drawPairs(plotting: Plotting, pairs: readonly PairPoint[], options: PlotOptions): string {
  const { Plot } = plotting;
  const finite = pairs.filter(({ y, G }) => Number.isFinite(y + G));
  const across = domainOf(finite, "y", "y = 0");
  const up = domainOf(finite, "G", "G = 0");
  const width = (options.width ?? DEFAULT_WIDTH) - MARGINS.marginLeft - MARGINS.marginRight;
  const pixelY = (pair: PairPoint): number => (pair.y * width) / (across[1] - across[0]);
  const pixelG = (pair: PairPoint): number => (pair.G * (HEIGHT - LABELLED_MARGIN)) / (up[1] - up[0]);

  const cells = new Map<string, Spot>();
  for (const pair of finite) {
    const key = `${Math.round(pixelY(pair) / DOT_GAP)} ${Math.round(pixelG(pair) / DOT_GAP)} ${pair.state}`;
    const spot = cells.get(key);
    if (spot) spot.count++;
    else cells.set(key, { ...pair, count: 1 });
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
  const axis = { ticks: 6, tickFormat: formatTick, ...CENTRED_LABEL };
  const marks: Marks = [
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
    const count = pairs.filter((pair) => pair.state === state).length;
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

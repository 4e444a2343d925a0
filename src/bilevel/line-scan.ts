import { leastSize } from "./allowance";
import type { BestResponse, PosedProblem } from "./posed-problem";
import { BILEVEL } from "./settings";

const GOLDEN = (3 - Math.sqrt(5)) / 2;

/** An end of the feasible interval, with the row that sets it, if one does, and that row's slope. */
interface End {
  readonly at: number;
  readonly row?: number;
  readonly slope?: number;
}

/** The line through `base` along one of the player's variables. */
export interface AxisLine {
  readonly base: Float64Array;
  readonly axis: number;
  /** For each row, whether it is affine. Those rows end the line; the others may not be violated more than at `base`. */
  readonly affine: readonly boolean[];
}

/**
 * The best point of a line, by sampling its feasible interval and narrowing the valleys. It needs no
 * derivative and no solver, so thousands of players with one variable each are cheap.
 */
export function scanLine(posed: PosedProblem, line: AxisLine, samples: number): BestResponse {
  const { base, axis, affine } = line;
  const point = base.slice();
  posed.evaluate(base);
  const curved = affine.flatMap((is, i) => (is ? [] : [{ i, allowed: posed.violation(i) }]));
  const cost = (t: number): number => {
    point[axis] = t;
    const value = posed.evaluate(point);
    return curved.every(({ i, allowed }) => posed.violation(i) <= allowed) ? value : Infinity;
  };
  const [first, last] = feasibleInterval(posed, line);
  const y = first.at <= last.at ? Math.min(Math.max(base[axis], first.at), last.at) : base[axis];
  const { least, reach } = BILEVEL.radius;
  const far = reach * posed.reachOf(axis, y);
  const [from, to] = [Math.max(first.at, y - far), Math.min(last.at, y + far)];

  const places = [y];
  if (from <= to) {
    const count = Number.isFinite(last.at - first.at) ? samples : 0;
    places.push(from, to);
    for (let k = 1; k < count; k++) places.push(from + ((to - from) * k) / count);
    // Without a grid, the samples go into finer ladders.
    const growth = count > 0 ? 2 : Math.min(2, (reach / least) ** (2 / samples));
    // One ladder leads away from the choice, and one from the point nearest zero: far out, the choice shows no scale.
    for (const foot of new Set([y, Math.min(Math.max(0, from), to)])) {
      const rung = least * leastSize(posed.units[axis], foot === y ? y : 0);
      for (let step = rung; step > 0 && (foot - step > from || foot + step < to); step *= growth)
        for (const t of [foot - step, foot + step]) if (t > from && t < to) places.push(t);
    }
  }
  const t = Float64Array.from(new Set(places)).sort();
  const f = t.map(cost);
  const valleys = [...t.keys()]
    .filter((k) => f[k] < Infinity && !(f[k - 1] < f[k]) && !(f[k + 1] < f[k]))
    .filter((k) => !(f[k - 1] === f[k] && f[k + 1] === f[k]))
    .sort((a, b) => f[a] - f[b])
    .slice(0, BILEVEL.valleys);

  let best = { at: y, value: cost(y) };
  for (const k of valleys) {
    const left = Math.max(t[k - 1] ?? t[k], from);
    const right = Math.min(t[k + 1] ?? t[k], to);
    const floor = left < right ? narrow(cost, left, right, f[k - 1] > f[k] ? -1 : 1) : undefined;
    if (f[k] < best.value) best = { at: t[k], value: f[k] };
    const isEnd = t[k] === from || t[k] === to;
    const isRounding = isEnd && floor && Math.abs(floor.at - t[k]) < BILEVEL.slopeStep * (right - left);
    if (floor && floor.value < best.value && !isRounding) best = floor;
  }

  const multipliers = new Float64Array(posed.player.rows.length);
  const end = [first, last].find(({ at }) => at === best.at);
  if (end?.row !== undefined && end.slope !== undefined) {
    const step = BILEVEL.slopeStep * posed.sizeOf(axis, end.at) * (end === first ? 1 : -1);
    const rise = cost(end.at + step) - best.value;
    if (Number.isFinite(rise)) multipliers[end.row] = rise / step / end.slope;
  }
  const ranOut = (best.at === from && first.at === -Infinity) || (best.at === to && last.at === Infinity);
  return {
    y: base.with(axis, best.at),
    value: best.value,
    multipliers,
    unbounded: ranOut || best.value === -Infinity,
  };
}

function feasibleInterval(posed: PosedProblem, { base, axis, affine }: AxisLine): [End, End] {
  const { rows } = posed.player;
  const y = base[axis];
  let first: End = { at: posed.lower[axis] };
  let last: End = { at: posed.upper[axis] };
  if (rows.length === 0) return [first, last];
  const rowValues = (t: number): number[] => {
    posed.evaluate(base.with(axis, t));
    return rows.map((row) => posed.values[row.node]);
  };
  // The rows are known to be affine only within the bounds.
  const step = posed.sizeOf(axis, y);
  const other = last.at - y > y - first.at ? Math.min(y + step, last.at) : Math.max(y - step, first.at);
  const here = rowValues(y);
  rowValues(other).forEach((there, row) => {
    const slope = (there - here[row]) / (other - y);
    if (!affine[row] || slope === 0 || Number.isNaN(slope)) return;
    const ends = [rows[row].lower, rows[row].upper].map((bound) => y + (bound - here[row]) / slope);
    if (Math.min(...ends) > first.at) first = { at: Math.min(...ends), row, slope };
    if (Math.max(...ends) < last.at) last = { at: Math.max(...ends), row, slope };
  });
  return [first, last];
}

/** Golden-section search. On a plateau it moves in the direction `downhill`, to the edge where a dip may hide. */
function narrow(
  cost: (t: number) => number,
  left: number,
  right: number,
  downhill: number,
): { at: number; value: number } {
  let at = left + GOLDEN * (right - left);
  let value = cost(at);
  for (let section = 0; section < BILEVEL.sections; section++) {
    const trial = right - at > at - left ? at + GOLDEN * (right - at) : at - GOLDEN * (at - left);
    const there = cost(trial);
    if (there < value || (there === value && (trial - at) * downhill > 0)) {
      if (trial > at) left = at;
      else right = at;
      at = trial;
      value = there;
    } else if (trial > at) right = trial;
    else left = trial;
  }
  return { at, value };
}

// Ways in which users write a model that leave its answer alone.
import type { Dice, Plant, Polynomial } from "./families";

/** A Plant as it is to be written. Unknown j is (variable − origin) / unit. */
export interface Draft extends Plant {
  unit: number[];
  origin: number[];
  /** As written, in the variable's own unit, and counted from its origin. */
  start: number[];
  floor: number;
  ceiling: number;
  /** Draws the factor of each row, pair and objective. */
  factor: () => number;
}

function functionsOf({ rows, pairs, cost, players }: Draft): Polynomial[] {
  return [...rows.map(({ f }) => f), ...pairs.map(({ f }) => f), ...(cost ? [cost] : []), ...players];
}

function addUnknown(draft: Draft, lower: number): number {
  return draft.unknowns.push({ lower, upper: Infinity }) - 1;
}

/** Each changes a Draft in place. They are applied in this order, and only where they keep the verdict. */
export const DISGUISES: Record<string, (draft: Draft, dice: Dice) => void> = {
  "unused penalties"(draft, dice) {
    const price = dice.power(5, 13);
    for (const { f, lower } of draft.verdict === "solved" ? draft.rows : []) {
      const slack = addUnknown(draft, 0);
      f.push([lower > -Infinity ? 1 : -1, slack]);
      draft.cost!.push([price, slack]);
    }
  },
  noise(draft, dice) {
    const size = dice.power(-18, -13);
    if (draft.verdict === "unbounded") return;
    for (const f of functionsOf(draft)) {
      f.push([size * dice.signed(1, 5)]);
      draft.answer.forEach(
        (_, j) => f.some((term) => term.includes(j, 1)) || dice.flip() || f.push([size, j]),
      );
    }
  },
  "a large constant"(draft, dice) {
    for (const f of [draft.cost, ...draft.players]) f?.push([dice.power(4, 9)]);
  },
  "the cost as a variable"(draft) {
    if (!draft.cost || draft.players.length > 0) return;
    const total = addUnknown(draft, -Infinity);
    draft.rows.push({ f: [...draft.cost, [-1, total]], lower: 0, upper: 0 });
    draft.cost = [[1, total]];
  },
  "equations as two inequalities"({ rows }) {
    for (const row of rows.filter(({ lower, upper }) => lower === upper)) {
      rows.push({ ...row, lower: -Infinity });
      row.upper = Infinity;
    }
  },
  "a loose row"({ rows, answer, verdict, players }, dice) {
    if (verdict === "unbounded" || players.length > 1) return;
    rows.push({ f: answer.map((_, j) => [1, j]), lower: -Infinity, upper: dice.power(6, 20) });
  },
  "loose bounds"(draft, dice) {
    if (draft.verdict === "unbounded") return;
    draft.ceiling = dice.one([1e9, 1e12, Number.MAX_SAFE_INTEGER, 1e18, 1e30, Number.MAX_VALUE]);
  },
  "tiny bounds"(draft, dice) {
    draft.floor = dice.one([1e-12, Number.EPSILON, 1e-30, Number.MIN_VALUE]);
  },
  "far origins"(draft, dice) {
    const origin = Math.round(dice.power(3, 9));
    draft.origin = draft.answer.map(() => (dice.flip() ? origin : 0));
  },
  "far starts"(draft, dice) {
    const size = dice.flip() ? dice.power(5, 13) : dice.power(-18, -8);
    draft.start = draft.answer.map(() => size * dice.between(0.1, 1));
  },
  "other units"(draft, dice) {
    // A far origin in a tiny unit would leave the answer no digits.
    draft.unit = draft.answer.map((_, j) => (draft.origin[j] ? dice.power(0, 5) : dice.power(-5, 5)));
    const hasOrigins = draft.origin.some(Boolean);
    draft.factor = () => dice.power(-5, hasOrigins ? 0 : 5);
  },
};

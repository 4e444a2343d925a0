import { variablesUnder } from "../../core/evaluate";
import type { Graph } from "../../core/graph";
import { Op } from "../../core/operations";
import type { PlayerRow, Row } from "../../core/problem";
import type { Cursor } from "./cursor";

/** Checks that the rows which name a `range` are as `Row` describes them. `section` is where they were read. */
export function checkRanges<T extends Row>(rows: T[], section: Cursor, graph: Graph): T[] {
  const isEnd = (row: Row, lower: number, upper: number): boolean =>
    row.lower === lower &&
    row.upper === upper &&
    graph.op[row.node] === Op.Sub &&
    variablesUnder(graph, [graph.right[row.node]]).length === 0;
  const shared = ({ range, node, players, duals }: Row & Partial<PlayerRow>): string =>
    JSON.stringify([range, graph.left[node], players, duals?.length]);
  for (let i = 0; i < rows.length; i++) {
    if (rows[i].range === undefined) continue;
    const [low, high] = rows.slice(i, i + 2);
    if (!high || !isEnd(low, 0, Infinity) || !isEnd(high, -Infinity, 0) || shared(low) !== shared(high))
      throw section
        .at(i)
        .fault("begins a range, so it must be body - low >= 0, and the next body - high <= 0");
    i++;
  }
  return rows;
}

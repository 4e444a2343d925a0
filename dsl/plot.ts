// The entry "orthant/plot". Its optional packages are loaded by the first call, not by the import.
import { drawConvergence } from "../src/plot/convergence";
import type { PlotOptions } from "../src/plot/figure";
import { loadPlotting } from "../src/plot/load";
import { drawPairs, pairPoints } from "../src/plot/pairs";
import { renderReport } from "../src/plot/report";
import { drawSweep } from "../src/plot/sweep";
import { PointTables } from "../src/print/point";
import { checkArity } from "./arity";
import { checkOptions, expected } from "./checks";
import { Expr } from "./expressions/expr";
import { outcomeOf, problemOfResult } from "./internals";
import { checkResults, type Quantities, type Quantity, seriesOf } from "./results/quantities";
import type { Result } from "./results/result";

export type { PlotOptions, Quantity };

/** Below the first the labels collide; the second is wider than any screen. */
const WIDTHS = [320, 4000];

function figureOptions(options: unknown, call: string, known = ["width", "title"]): PlotOptions {
  const { width, title } = checkOptions(options, known, call);
  if (width !== undefined && !(typeof width === "number" && width >= WIDTHS[0] && width <= WIDTHS[1])) {
    throw expected(`The width of ${call}`, `a number from ${WIDTHS[0]} to ${WIDTHS[1]}`, width);
  }
  if (title !== undefined && typeof title !== "string")
    throw expected(`The title of ${call}`, "a string", title);
  return { width, title };
}

/** SVG of the objective, the residual, the optimality error and μ by iteration, with the paths and the returned point marked. */
export async function plotConvergence(result: Result, options?: PlotOptions): Promise<string> {
  checkArity("plotConvergence()", 2, arguments);
  const outcome = outcomeOf(result);
  const figure = figureOptions(options, "plotConvergence()");
  return drawConvergence(await loadPlotting(), outcome, figure);
}

/** SVG of G against y, one dot for each pair. At a solution every dot lies on an axis. */
export async function plotPairs(result: Result, options?: PlotOptions): Promise<string> {
  checkArity("plotPairs()", 2, arguments);
  const outcome = outcomeOf(result);
  const tables = new PointTables(result.compiled.problem, outcome, outcome.parameters, "tidy");
  const figure = figureOptions(options, "plotPairs()");
  return drawPairs(await loadPlotting(), pairPoints(tables), figure);
}

/**
 * SVG of each of the named `quantities` against `across`, which is usually the parameter that was swept.
 * Without quantities it shows the objective. A result that is not solved leaves a marked gap.
 */
export async function plotSweep(
  results: readonly Result[],
  across: Expr,
  quantities: Quantities = {
    objective: (result: Result): number => result.objective,
  },
  options?: PlotOptions,
): Promise<string> {
  checkArity("plotSweep()", 4, arguments);
  checkResults(results, "plotSweep()");
  if (!(across instanceof Expr)) {
    throw expected("The second argument of plotSweep()", "a parameter or another expression", across);
  }
  const figure = figureOptions(options, "plotSweep()");
  const axis = { name: across.toString(), values: results.map((result): number => result.value(across)) };
  const series = seriesOf(results, quantities, "third", "plotSweep()");
  return drawSweep(await loadPlotting(), axis, series, figure);
}

/**
 * One self-contained HTML page with the status, the pictures and tables of the result.
 * @example
 * import { report } from "orthant/plot";
 * model.maximize(model.var("x", { upper: 3 }));
 * const html = await report(model.solve(), { title: "Capacity" });
 */
export async function report(result: Result, options?: Pick<PlotOptions, "title">): Promise<string> {
  checkArity("report()", 2, arguments);
  const { title } = figureOptions(options, "report()", ["title"]);
  return renderReport(problemOfResult(result), outcomeOf(result), title);
}

import type * as PlotModule from "@observablehq/plot" with { "resolution-mode": "import" };
import { loadError } from "../errors";
import { loadPackages, PLOT_PACKAGES } from "./load-packages";

export type Plot = typeof PlotModule;
export type PlotSpec = PlotModule.PlotOptions;
export type Marks = PlotSpec["marks"];

/** Observable Plot and a document for it to draw in. */
export interface Plotting {
  readonly Plot: Plot;
  readonly document: Document;
}

/** Loads the optional packages, or says how to install them. */
export async function loadPlotting(): Promise<Plotting> {
  try {
    return await loadPackages();
  } catch (error) {
    throw loadError(error, "Pictures and reports", PLOT_PACKAGES);
  }
}

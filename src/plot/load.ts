import type * as PlotModule from "@observablehq/plot" with { "resolution-mode": "import" };
import { ModelError } from "../errors";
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
    if (!String((error as { code?: string }).code).endsWith("MODULE_NOT_FOUND")) throw error;
    throw new ModelError(`Pictures and reports need optional packages. Run: npm install ${PLOT_PACKAGES}`, {
      cause: error,
    });
  }
}

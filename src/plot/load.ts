import type * as PlotModule from "@observablehq/plot" with { "resolution-mode": "import" };
import { ModelError } from "../errors";
import { loadDocument, PLOT_PACKAGES } from "./load-document";

export type Plot = typeof PlotModule;
export type PlotOptions = PlotModule.PlotOptions;

/** Observable Plot and a document for it to draw in. */
export interface Plotting {
  readonly Plot: Plot;
  readonly document: Document;
}

function isMissingModule(error: unknown): boolean {
  return error instanceof Error && "code" in error && String(error.code).endsWith("MODULE_NOT_FOUND");
}

/** Loads the optional packages, or says how to install them. */
export async function loadPlotting(): Promise<Plotting> {
  try {
    return { Plot: await import("@observablehq/plot"), document: await loadDocument() };
  } catch (error) {
    if (!isMissingModule(error)) throw error;
    throw new ModelError(`Pictures and reports need optional packages. Run: npm install ${PLOT_PACKAGES}`, {
      cause: error,
    });
  }
}

export const PLOT_PACKAGES = "@observablehq/plot";

export async function loadDocument(): Promise<Document> {
  return document;
}

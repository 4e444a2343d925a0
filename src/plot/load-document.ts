export const PLOT_PACKAGES = "@observablehq/plot linkedom";

/** Node has no DOM, so linkedom stands in. The browser build uses load-document.browser.ts. */
export async function loadDocument(): Promise<Document> {
  const { parseHTML } = await import("linkedom");
  return parseHTML("<!doctype html><html></html>").document;
}

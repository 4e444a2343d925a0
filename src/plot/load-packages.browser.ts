import type { Plotting } from "./load";

export const PLOT_PACKAGES = "@observablehq/plot";

export async function loadPackages(): Promise<Plotting> {
  return { Plot: await import("@observablehq/plot"), document };
}

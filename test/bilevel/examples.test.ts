import { afterEach, expect, it, vi } from "vitest";

afterEach(() => vi.restoreAllMocks());

// With demand d the middle route carries (40 − 4.5d − toll)/6.5, so the best toll is 20 − 2.25d.
it.each([
  [
    "cournot",
    ["Cournot: solved", "firm 1 sells 36.9325", "firm 1 sells 42.5382 and earns 203.1551", "firm 5"],
  ],
  ["toll-pricing", ["toll 6.500, revenue 6.500", "a trip costs 87.500", "changes by -2.250"]],
  ["strategic-bidding", ["offer 20.0, price 1000.0, profit 20000.0"]],
  ["river-basin", ["outputs 21.1448, 16.0279, 2.7260", "taxes 0.5744"]],
  ["ridge", ["weight 0.97172, validation error 0.175483"]],
])("examples/%s.ts prints its known answer", async (name, lines) => {
  const log = vi.spyOn(console, "log").mockImplementation(() => {});
  await import(`../../examples/${name}.ts`);
  await vi.waitFor(() => lines.forEach((line) => expect(log.mock.calls.join("\n")).toContain(line)), 20_000);
});

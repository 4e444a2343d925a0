import { parseHTML } from "linkedom";
import { describe, expect, it } from "vitest";
import type { Grade, Measurement } from "../../bench/measure";
import { manyTerms, MODELS } from "../../bench/models";
import { drawProfile, performanceRatios } from "../../bench/performance-profile";
import { PHASE_COLUMNS } from "../../bench/phases";
import { csv, summary } from "../../bench/summary";

function model(name: string, ours: number, peer: number, peerGrade: Grade = "best"): Measurement {
  const profile = { factorisation: 250 * ours };
  return {
    entry: { name, path: "", variables: 60, best: "0" },
    ours: { grade: "best", seconds: ours, process: 1, iterations: 1, profile },
    peer: { grade: peerGrade, seconds: peer, process: 0.5, iterations: 2 },
  };
}

const measured = [model("a", 1, 2), model("b", 1, 8), model('c,"d"', 1, 0.001, "feasible")];

describe("the benchmark's report", () => {
  it("takes geometric means over the models on which both are best", () => {
    const rows = summary(measured)
      .split("\n")
      .filter((line) => line.startsWith("| up to 60"));
    const [grades, solve, whole, phases] = rows.map((row) =>
      row
        .split("|")
        .slice(2, -1)
        .map((cell) => cell.trim()),
    );
    expect(grades).toEqual(["3", "3 / 0 / 0 / 0", "2 / 1 / 0 / 0"]);
    expect(solve).toEqual(["2", "1000", "4000", "4"]);
    expect(whole).toEqual(["2", "1000", "500", "0.5"]);
    expect(phases).toEqual(
      PHASE_COLUMNS.map((name) => ({ factorisation: "25%", other: "75%" })[name] ?? "0%"),
    );
  });

  it("gives no credit in the profile for a quick but worse answer", async () => {
    expect(performanceRatios(measured, "ours")).toEqual([1, 1, 1]);
    expect(performanceRatios(measured, "peer")).toEqual([2, 8]);
    const { document } = parseHTML(await drawProfile(measured));
    expect(document.querySelectorAll('[aria-label="line"] path')).toHaveLength(2);
  });

  it("quotes names in the table of models", () => {
    expect(csv(measured).split("\n")[3]).toMatch(/^"c,""d""",60,best,/);
  });
});

describe("the large models, at a small size", () => {
  it.each(Object.entries(MODELS))("%s is solved, before and after its parameter changes", (_, build) => {
    const { model, nudge } = build(8);
    expect(model.solve().status).toBe("solved");
    nudge();
    expect(model.solve().status).toBe("solved");
  });

  it("the model with many terms is solved", () => {
    expect(manyTerms(40).solve().status).toBe("solved");
  });
});

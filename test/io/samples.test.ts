import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { readNl } from "../../src/io/nl";
import { valuesOf } from "./support";

const folder = join(__dirname, "../../../shared/benchmarks/nl-samples");
const present = existsSync(join(folder, "expected.json"));
const samples = present ? JSON.parse(readFileSync(join(folder, "expected.json"), "utf8")) : [];

function read(name: string) {
  const beside = (extension: string) => {
    const path = join(folder, name.replace(/\.nl$/, extension));
    return existsSync(path) ? readFileSync(path, "utf8") : undefined;
  };
  return readNl(readFileSync(join(folder, name)), { columns: beside(".col"), rows: beside(".row") });
}

function expectClose(actual: number, expected: number) {
  expect(Math.abs(actual - expected)).toBeLessThanOrEqual(1e-12 * Math.max(1, Math.abs(expected)));
}

describe.skipIf(!present)("files that other tools wrote", () => {
  it("are there", () => expect(samples.length).toBeGreaterThan(0));

  for (const sample of samples) {
    const jump = /floor|ceil/.test(sample.features.join());
    const reasons: string[] = (sample.refuse?.split(", ") ?? []).filter(
      (reason: string) => reason !== "integer variables",
    );
    if (reasons.length > 0) {
      it(`${sample.file} is refused for ${reasons.join(", ")}`, () => {
        for (const reason of reasons) expect(() => read(sample.file)).toThrow(reason);
      });
    } else if (jump) {
      it(`${sample.file} is refused as discontinuous`, () => {
        expect(() => read(sample.file)).toThrow(/uses (floor|ceil), a discontinuous operation/);
      });
    } else {
      it(`${sample.file} has the values that the AMPL Solver Library gives`, () => {
        const file = read(sample.file);
        const { objective, bodies } = valuesOf(file);
        expect(file.problem.variables).toHaveLength(sample.variables);
        expect(file.problem.variables.some(({ integer }) => integer)).toBe(
          sample.features.includes("integer variables"),
        );
        expect(file.problem.pairs).toHaveLength(sample.pairs);
        expect(bodies).toHaveLength(sample.constraints);
        if (sample.objectiveAtStart === null) expect(objective).toBeUndefined();
        else expectClose(objective!, sample.objectiveAtStart);
        // The library moves the constant of a linear pair into a bound, so its value lacks that constant.
        const atZero = valuesOf(file, new Array(sample.variables).fill(0)).bodies;
        bodies.forEach((body, i) => {
          const moved = file.isPair[i] && i >= file.header.nonlinearConstraints;
          expectClose(moved ? body - atZero[i] : body, sample.bodiesAtStart[i]);
        });
      });
    }
  }
});

import { describe, expect, it } from "vitest";
import { Model } from "../../dsl";
import { expectSolved } from "../support/solved";
import type { Corpus } from "./entry";

const files = import.meta.glob<Corpus>("./*.models.ts", { eager: true, import: "default" });

describe.each(Object.entries(files))("%s", (_, corpus) => {
  it.each(Object.entries(corpus))("%s", (_, { build, iterations, options }) => {
    const model = new Model();
    const objective = build(model);
    const result = model.solve(options);
    expectSolved(result, objective ?? undefined);
    expect(result.iterations).toBeLessThanOrEqual(iterations);
  });
});

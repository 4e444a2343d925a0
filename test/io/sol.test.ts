import { describe, expect, it } from "vitest";
import { readNl } from "../../src/io/nl";
import { SOLVE_CODES, solveCode, writeSol } from "../../src/io/sol";
import { MARKET } from "./support";

const answer = {
  status: "solved" as const,
  x: Float64Array.of(0.1 + 0.2, 1e-300),
  rowDuals: Float64Array.of(7),
  bodyDuals: Float64Array.of(-8),
  partnerDuals: Float64Array.of(0),
  boundDuals: Float64Array.of(0, 0),
};

describe("writeSol", () => {
  it("gives the duals in the file's order and the point in full precision", () => {
    expect(writeSol(readNl(MARKET), answer, "done").split("\n")).toEqual(
      "done||Options|3|1|1|0|2|2|2|2|-8|7|0.30000000000000004|1e-300|objno 0 0|suffix 4 2 3 0 0|rc|0 0|1 0|".split(
        "|",
      ),
    );
  });

  it("repeats a bound tolerance after the sizes", () => {
    const file = readNl(MARKET.replace("g3 1 1 0", "g3 1 3 0 1e-5"));
    expect(writeSol(file, answer, "done")).toContain("Options\n5\n1\n3\n0\n2\n2\n2\n2\n0.00001\n-8\n");
  });

  it("stays readable whatever the message and the point hold", () => {
    const lost = { ...answer, status: "undefined" as const, x: Float64Array.of(NaN, 1) };
    const text = writeSol(readNl(MARKET), lost, "a\n\nOptions\nb");
    expect(text).toMatch(/^a\nb\n\nOptions\n[^a-z]*\n0\n1\nobjno 0 501\n/);
  });

  it("claims success only for a solved model", () => {
    expect(Object.entries(SOLVE_CODES).filter(([, code]) => code < 200)).toEqual([["solved", 0]]);
    const infeasible = (proven: boolean) =>
      solveCode({ status: "infeasible", conflict: { names: [], proven } });
    expect([infeasible(true), infeasible(false)]).toEqual([200, 201]);
  });
});

// What CasADi's `nlpsol("ampl")` does, as casadi/interfaces/ampl/ampl_interface.cpp has it.
import { readFileSync } from "node:fs";
import { expect, it } from "vitest";
import { expectClose } from "../support/solved";
import { folderWith, orthant } from "./support";

/** min x² + y² with x + y ≥ 2 and y ≤ `top`, x ≤ 5. Its header counts no ranges, and the starts and bounds come last. */
const model = (top: number) =>
  [
    "g3 1 1 0|2 1 1 0 0 0|1 1|0 0|2 2 2|0 0 0 0|0 0 0 0 0|2 2|4 4|0 0 0 0 0",
    "O0 0|o0|o5|v0|n2|o5|v1|n2|C0|o0|v0|v1|k1|1|J0 2|0 0|1 0|G0 2|0 0|1 0",
    `x2|0 0|1 0|r|2 2|b|1 5|1 ${top}|`,
  ]
    .join("|")
    .replaceAll("|", "\n");

async function solve(top: number) {
  const at = folderWith({ "a.nl": model(top), "b.sol": "" });
  const ran = await orthant([`-o${at("b.sol")}`, at("a.nl")]);
  return { ...ran, last: readFileSync(at("b.sol"), "utf8").split("\n").slice(-4, -1).map(Number) };
}

it("ends the file that -o names with the duals and the point", async () => {
  const { code, last } = await solve(0.5);
  expect(code).toBe(0);
  expectClose(last, [3, 1.5, 0.5]);
});

it("fails for a model that is not solved, since CasADi reads no status", async () => {
  expect(await solve(-4)).toMatchObject({ code: 1, err: expect.stringContaining("infeasible") });
});

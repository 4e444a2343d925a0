import { existsSync, readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { readKeywords } from "../../src/cli/ampl";
import { MARKET } from "../io/support";
import { folderWith, orthant, parseSol } from "./support";

describe("the AMPL protocol", () => {
  it.each([
    ["AMPL", "tmp.1"],
    ["Pyomo and JuMP", "tmp.1.nl"],
  ])("answers a stub as %s give it", async (_, stub) => {
    const at = folderWith({ "tmp.1.nl": MARKET });
    expect(await orthant([at(stub), "-AMPL"])).toEqual({ code: 0, out: "", err: "" });
    const sol = parseSol(readFileSync(at("tmp.1.sol"), "utf8"));
    expect(sol).toMatchObject({ code: 0, x: [expect.closeTo(2.5, 6), expect.closeTo(1.5, 6)] });
    expect(sol.message).toMatch(/^orthant \d.*: solved; objective -0\.[45]/);
  });

  it("takes options from orthant_options, then from the arguments, and exits with 0 at a limit", async () => {
    const at = folderWith({ "m.nl": MARKET });
    const codes = async (...args: string[]) => [
      (await orthant([at("m"), "-AMPL", ...args], { env: { orthant_options: "max_iter=1" } })).code,
      parseSol(readFileSync(at("m.sol"), "utf8")).code,
    ];
    expect(await codes()).toEqual([0, 400]);
    expect(await codes("max_iterations=500")).toEqual([0, 0]);
  });

  it("reads every way of writing an option", () => {
    const flags = {};
    readKeywords(` starts 3 timeLimit = 2.5\nmethod="paper" global=1 outlev=0 wantsol=1 tol='1e-9' `, flags);
    expect(flags).toEqual({
      starts: 3,
      timeLimit: 2.5,
      method: "paper",
      global: true,
      verbose: false,
      tolerance: 1e-9,
    });
  });

  it.each([
    ["speed=9", 'unknown option "speed"'],
    ["starts", "needs a value"],
    ["starts=many", 'starts cannot be "many"'],
    ["objno=2", "no objective number 2"],
  ])("refuses %s and writes nothing", async (option, cause) => {
    const at = folderWith({ "m.nl": MARKET });
    const { code, err } = await orthant([at("m"), "-AMPL", option]);
    expect([code, err, existsSync(at("m.sol"))]).toEqual([2, expect.stringContaining(cause), false]);
  });

  it("tells its version and its options", async () => {
    expect(await orthant(["-v"])).toMatchObject({
      code: 0,
      out: expect.stringMatching(/^orthant \d+\.\d+\.\d+\n$/),
    });
    expect((await orthant(["-="])).out).toMatch(/^time_limit/m);
  });
});

import { existsSync, readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { expr, Model } from "../../dsl";
import { readKeywords } from "../../src/cli/ampl";
import { MARKET } from "../io/support";
import { folderWith, orthant, parseSol } from "./support";

describe("the AMPL protocol", () => {
  it.each([
    ["AMPL", "tmp.1"],
    ["Pyomo and JuMP", "tmp.1.nl"],
  ])("answers a stub as %s give it", async (_, stub) => {
    const at = folderWith({ "tmp.1.nl": MARKET });
    const ran = await orthant([at(stub), "-AMPL"]);
    const sol = parseSol(readFileSync(at("tmp.1.sol"), "utf8"));
    expect(sol).toMatchObject({ code: 0, x: [expect.closeTo(2.5, 6), expect.closeTo(1.5, 6)] });
    expect(sol.message).toMatch(/^orthant \d.*: solved; objective -0\.[45]/);
    expect(ran).toEqual({ code: 0, out: `${sol.message}\n`, err: "" });
  });

  // max pq with q in [0, 10], p in [0, 100] and 20 + q − p complementary to q.
  it.each([
    ["its lower bound", "5 1 2", [30, 10]],
    ["its upper bound", "5 2 2", [100, 10]],
    ["both bounds", "5 3 2", [100, 10]],
    ["neither bound", "5 0 2", [30, 10]],
  ])("pairs a row with %s of its variable, as the file says", async (_, line, point) => {
    const model = new Model();
    const [p, q] = model.vars(2, { lower: 0, upper: [100, 10] });
    model.mixedComplementarity(expr`20 + ${q} - ${p}`, q);
    model.maximize(p.mul(q));
    const text = model.toNl();
    expect(text).toContain("\n5 3 2");
    const at = folderWith({ "m.nl": text.replace("\n5 3 2", `\n${line}`) });
    await orthant([at("m"), "-AMPL", "global=1"]);
    const { code, x } = parseSol(readFileSync(at("m.sol"), "utf8"));
    expect([code, ...x.slice(0, 2)]).toEqual([0, ...point.map((value) => expect.closeTo(value, 5))]);
  });

  it.each([1, -1])("gives the duals of the bounds, for the sense %i", async (sign) => {
    const model = new Model();
    const [low, high] = [model.var("low", { lower: 1 }), model.var("high", { lower: 0, upper: 2 })];
    const [fixed, free] = [model.var("fixed", { lower: 3, upper: 3 }), model.var("free")];
    const paired = model.var("paired");
    // The body is positive, so the partner stays at 0, although the objective would have it grow.
    model.complementarity(low.add(1), paired);
    const cost = expr`2*${low} - 3*${high} - 5*${fixed} + (${free} - 1)^2 - 7*${paired}`;
    if (sign > 0) model.minimize(cost);
    else model.maximize(cost.neg());
    const at = folderWith({ "m.nl": model.toNl() });
    await orthant([at("m"), "-AMPL"]);
    // The file lists the nonlinear variable first.
    const near = (...values: number[]) => values.map((value) => expect.closeTo(sign * value, 6));
    expect(parseSol(readFileSync(at("m.sol"), "utf8")).suffixes).toEqual({
      rc: near(0, 2, -3, -5, -7),
      ipopt_zL_out: near(0, 2, 0, 0, -7),
      ipopt_zU_out: near(0, 0, -3, -5, 0),
    });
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

  it("reads the options of the paper's method", () => {
    const flags = {};
    readKeywords("paper_projection=weighted paper_max_steps 50 paper_tau=2.5 paper_tau=2.1", flags);
    expect(flags).toEqual({ paper: { projection: "weighted", maxSteps: 50, tau: 2.1 } });
  });

  it.each([
    ["paper_speed=9", 'Unknown option "paper.speed"'],
    ["paper_hessian=dense", '"bfgs" or "exact" or "products", not "dense"'],
    ["paper_tau=2.5", 'need the method "paper"'],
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

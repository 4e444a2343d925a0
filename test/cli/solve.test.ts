import { existsSync, readFileSync } from "node:fs";
import { describe, expect, it, vi } from "vitest";
import { expr, Model } from "../../dsl";
import { ProgressBar } from "../../src/cli/progress-bar";
import { solverSeconds } from "../../src/cli/solve-file";
import { MARKET, MARKET_PATH, toBinary } from "../io/support";
import { folderWith, orthant, parseSol } from "./support";

const near = (values: number[]) => values.map((value) => expect.closeTo(value, 6));

/** The follower answers y = x / 2, so the leader's min (x − target)² + y² lies at x = 0.8·target. */
function savedGame() {
  const model = new Model();
  const x = model.var("x");
  const follower = model.player("follower");
  const y = follower.var("y");
  follower.minimize(expr`(2 * ${y} - ${x})^2`);
  model.minimize(expr`(${x} - ${model.param("target", 5)})^2 + ${y}^2`);
  return JSON.stringify(model, null, 2);
}

describe("orthant solve", () => {
  it("prints a table in the names of the .col and .row files", async () => {
    const { code, out, err } = await orthant(["solve", MARKET_PATH]);
    expect([code, err]).toEqual([0, ""]);
    expect(out).toContain("2 variables, 1 constraint, 1 pair");
    expect(out).toMatch(/status +solved\n[^]*objective +-0.5 [^]*price +2.5\n[^]*balance/);
  });

  it("lists all solutions with --all", async () => {
    const model = new Model();
    const x = model.var("x");
    model.complementarity(expr`2 - ${x}`, x);
    const path = folderWith({ "m.nl": model.toNl() })("m.nl");
    const { solutions, proven } = JSON.parse((await orthant(["solve", path, "--all", "--json"])).out);
    expect([solutions.map((values: { x: number }) => values.x).sort(), proven]).toEqual([[0, 2], true]);
    expect((await orthant(["solve", path, "--all", "--global"])).code).toBe(2);
  });

  it("writes a table if the file's name ends in .csv", async () => {
    const at = folderWith({});
    await orthant(["solve", MARKET_PATH, "--out", at("a.CSV")]);
    const [head, ...lines] = readFileSync(at("a.CSV"), "utf8")
      .split("\r\n")
      .map((line) => line.split(","));
    expect(head).toEqual(["name", "value", "lower", "upper", "dual"]);
    expect(Number(lines.find(([name]) => name === "price")[1])).toBeCloseTo(2.5, 6);
  });

  it("ends with one line of JSON, and writes the point with its duals", async () => {
    const at = folderWith({ "m.nl": toBinary(MARKET.replace("\n1 4\n", "\n1 3\n")) });
    const { code, out } = await orthant(["solve", at("m.nl"), "--out", at("a.sol"), "--json", "--verbose"]);
    const lines = out.trimEnd().split("\n");
    expect(code).toBe(0);
    expect(lines.length).toBeGreaterThan(1);
    expect(JSON.parse(lines.at(-1)!)).toMatchObject({
      status: "solved",
      objective: expect.closeTo(-1, 6),
      iterations: expect.any(Number),
      seconds: expect.any(Number),
      values: { v0: expect.closeTo(2, 6), v1: expect.closeTo(1, 6) },
    });
    // At (2, 1) the gradient (2, 0) is −1·(−1, 1) + 1·(1, 1).
    const sol = parseSol(readFileSync(at("a.sol"), "utf8"));
    expect(sol).toMatchObject({ code: 0, x: near([2, 1]), duals: near([-1, 1]) });
  });

  it.each([
    ["infeasible", 2, MARKET.replace("\n1 4\n", "\n1 -20\n"), []],
    ["infeasible", 2, MARKET.replace("0 -10 10", "0 10 -10"), []],
    ["iteration-limit", 4, MARKET, ["--max-iterations", "1"]],
    ["time-limit", 4, MARKET, ["--time-limit", "1e-9"]],
  ])("exits with 1 and still writes a point when the status is %s", async (status, hundreds, text, flags) => {
    const at = folderWith({ "m.nl": text });
    const { code, out } = await orthant(["solve", at("m.nl"), "--json", "--out", at("m.sol"), ...flags]);
    const sol = parseSol(readFileSync(at("m.sol"), "utf8"));
    expect([code, JSON.parse(out).status]).toEqual([1, status]);
    expect([Math.floor(sol.code / 100), sol.x.length]).toEqual([hundreds, 2]);
  });

  it("writes the point so far when it is interrupted", async () => {
    const at = folderWith({});
    const host = { catchInterrupt: () => AbortSignal.abort() };
    expect((await orthant(["solve", MARKET_PATH, "--out", at("m.sol")], host)).code).toBe(1);
    expect(parseSol(readFileSync(at("m.sol"), "utf8"))).toMatchObject({ code: 402, x: { length: 2 } });
  });

  it.each([
    [["--method", "paper"]],
    [["--method", "paper", "--paper", "hessian=products", "--paper", "c1=5"]],
    [["--starts", "5", "--seed", "3"]],
    [["--global"]],
  ])("takes %j", async (flags) => {
    const result = JSON.parse((await orthant(["solve", MARKET_PATH, "--json", ...flags])).out);
    expect(result).toMatchObject({ status: "solved", objective: expect.closeTo(-0.5, 5) });
    expect(result.proven).toBe(flags[0] === "--global" ? true : undefined);
  });

  it("solves a saved model with players, at other parameter values too", async () => {
    const at = folderWith({ "game.json": Buffer.from(`\uFEFF${savedGame()}`, "utf16le") });
    const xOf = async (...flags: string[]) =>
      JSON.parse((await orthant(["solve", at("game.json"), "--json", ...flags])).out).values.x;
    expect([await xOf(), await xOf("--param", "target=10")]).toEqual(near([4, 8]));
  });

  it("writes a report", async () => {
    const at = folderWith({ "m.nl": MARKET, "m.col": "<b>&\nflow\n" });
    expect((await orthant(["solve", at("m.nl"), "--report", at("r.html")])).code).toBe(0);
    expect(readFileSync(at("r.html"), "utf8")).toMatch(/<svg[^]*&(lt|#60);b/);
  });

  it("warns of names that are left over from another model", async () => {
    const at = folderWith({ "m.nl": MARKET, "m.col": "a\n" });
    const { code, out, err } = await orthant(["solve", at("m.nl")]);
    expect([code, out, err]).toEqual([
      0,
      expect.stringMatching(/v0 +2.5/),
      expect.stringContaining("warning"),
    ]);
  });

  it("warns of names that are not UTF-8", async () => {
    const at = folderWith({ "m.nl": MARKET, "m.col": Buffer.from("a\ncoût\n", "latin1") });
    const { out, err } = await orthant(["solve", at("m.nl")]);
    expect([out, err]).toEqual([
      expect.stringContaining("coût"),
      expect.stringContaining("line 2 is not UTF-8"),
    ]);
  });

  it("lets no name steer the terminal", async () => {
    const at = folderWith({ "m.nl": MARKET, "m.col": "a\x1b[2J\nb\n" });
    expect((await orthant(["solve", at("m.nl")])).out).not.toContain("\x1b");
  });
});

describe("bad input gets one line and exit code 2", () => {
  it.each([
    ["solve @none.nl", "none.nl: there is no such file"],
    ["solve @", "it is a folder"],
    ["solve @cut.nl --out @m.sol", "cut.nl: line 28: the file ends too early"],
    ["solve @cut.json", "this is not valid JSON"],
    ["solve @latin.json", "line 2: this is not UTF-8"],
    ["solve @other.json", "other.json: "],
    ["solve @game.json --param tarjet=1", 'no parameter "tarjet"; it has target'],
    ["solve @game.json --param target", "NAME=NUMBER"],
    ["solve @m.nl --starts 0", "at least 1"],
    ["solve @m.nl --time-limit soon", "a number above 0"],
    ["solve @m.nl --method fast", '"default" or "paper"'],
    ["solve @m.nl --start 3", "Did you mean --starts?"],
    ["solve @m.nl --out @m.nl", "uses that file for something else"],
    ["solve @m.nl --out @none/m.sol", "cannot write"],
    ["solve", "missing required argument"],
    ["@m.nl", "orthant solve "],
    ["worker", "--redis"],
    ["worker --redis nonsense", "must be a URL"],
  ])("%s", async (line, cause) => {
    const at = folderWith({
      "m.nl": MARKET,
      "cut.nl": MARKET.slice(0, MARKET.indexOf("-3\n")),
      "game.json": savedGame(),
      "cut.json": savedGame().slice(0, 99),
      "latin.json": Buffer.from('{\n"é": 1}', "latin1"),
      "other.json": "{}",
    });
    const { code, out, err } = await orthant(
      line.split(" ").map((arg) => (arg[0] === "@" ? at(arg.slice(1)) : arg)),
    );
    expect([code, out, existsSync(at("m.sol"))]).toEqual([2, "", false]);
    expect(err).toMatch(/^orthant: .+\n$/);
    expect(err).toContain(cause);
  });
});

it("a time limit covers start-up and leaves time to write the answer", () => {
  expect(solverSeconds(30, 2)).toBeLessThan(27.5);
  expect(solverSeconds(30, 2)).toBeGreaterThanOrEqual(27);
  expect([solverSeconds(0.1, 2), solverSeconds(30, 40)]).toEqual([0.05, 0.05]);
});

it("the progress bar waits, fits its line and is wiped", () => {
  const clock = vi.spyOn(performance, "now").mockReturnValue(0);
  const written: string[] = [];
  const bar = new ProgressBar((text) => written.push(text), 50);
  const progress = { task: "multistart" as const, done: 5, total: 20, objective: 17.123456, seconds: 1 };
  bar.onProgress(progress);
  clock.mockReturnValue(1000);
  bar.onProgress(progress);
  bar.clear();
  clock.mockRestore();
  expect(written).toEqual(["\r\x1b[K[#####---------------]  1.0 s  5/20 starts  best ", "\r\x1b[K"]);
});

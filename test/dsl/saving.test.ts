import { readFileSync } from "node:fs";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { abs, dot, exp, expr, Model, ModelError, sum } from "../../dsl";
import { expectClose, expectSolved } from "../support/solved";
import { refuses } from "./helpers";

const fixture = readFileSync(`${__dirname}/fixtures/version-1.json`, "utf8");
const copyOf = (model: Model) => Model.fromJSON(JSON.parse(JSON.stringify(model)));

describe("JSON", () => {
  it("of version 1 loads, solves and saves as it was", () => {
    const model = Model.fromJSON(`\uFEFF${fixture}`);
    expect(model.toJSON()).toEqual(JSON.parse(fixture));
    expect(Model.fromJSON(Buffer.from(`\uFEFF${fixture}`, "utf16le")).toJSON()).toEqual(model.toJSON());
    // The follower takes y = x + margin, so the leader takes x = 2; the excess is max(y − 4, 0).
    const result = model.solve();
    expectSolved(result, 7);
    expectClose(result.value(model.variables), [2, 5, 1, 1]);
    expectClose(result.dual(model.getPlayer("follower").constraints), [1]);
    expectClose(result.dual(model.getConstraint("follower.reach")), 1);
    model.getParameter("margin").set(1);
    expectSolved(model.solve(), 5);
    expect(model.var("x").name).toBe("x#2");
  });

  it("of every kind of model that release 0.1.0 saved opens whole, and is still version 1", () => {
    const saved = JSON.parse(readFileSync(`${__dirname}/fixtures/release-0.1.0.json`, "utf8"));
    expect(saved).toHaveLength(3);
    for (const json of saved) expect(Model.fromJSON(json).toJSON()).toEqual(json);
    // Two Cournot firms with margin 9 − Q would make 3 each, but share a limit of 4.
    const game = Model.fromJSON(saved[1]);
    expectClose(game.solve().value([game.getVariable("a.q"), game.getVariable("b.q")]), [2, 2]);
  });

  it("that an earlier release saved as version 2 opens whole, and is still version 2", () => {
    const saved = JSON.parse(readFileSync(`${__dirname}/fixtures/release-version-2.json`, "utf8"));
    for (const json of saved) expect(Model.fromJSON(json).toJSON()).toEqual({ ...json, version: 2 });
    // The whole n is at most 3.5, and erf(x + 1) can be 0.
    expectSolved(Model.fromJSON(saved[0]).solve(), -3);
    // Two leaders and a follower with the margin 12 − Q.
    const game = Model.fromJSON(saved[1]);
    expectClose(
      game.solve().value(["a.q", "b.q", "f.q"].map((name) => game.getVariable(name))),
      [4, 4, 2],
      1e-5,
    );
  });

  it("keeps a nominal size, as version 3", () => {
    const model = new Model();
    model.var("pressure", { nominal: 1e5 });
    const saved = copyOf(model).toJSON();
    expect([saved.version, saved.variables]).toEqual([3, [{ name: "pressure", nominal: 1e5 }]]);
    saved.variables[0].nominal = 0;
    expect(() => Model.fromJSON(saved)).toThrow("variables[0].nominal must be a number above 0");
  });

  it("keeps every number exactly, and only the nodes in use", () => {
    const model = new Model();
    const x = model.var('<b>&"_%\n', { lower: -0, upper: 0.1 + 0.2, start: 5e-324 });
    exp(x).add(1);
    model.constraint(x.le(Infinity));
    const [copy] = copyOf(model).variables;
    expect([copy.name, copy.lower, copy.upper, copy.start]).toEqual([x.name, -0, 0.1 + 0.2, 5e-324]);
    expect(model.toJSON().nodes).toEqual([["variable", 0]]);
  });

  it("keeps games and variational inequalities", () => {
    const model = new Model();
    const players = [model.player("a"), model.player("b")];
    const q = players.map((player) => player.var("q"));
    players.forEach((player, i) => player.maximize(q[i]));
    model.sharedConstraint("room", sum(q).le(1), { multipliers: "separate" });
    const v = model.var("v");
    model.variationalInequality([v.sub(1)], [v]);
    expect(copyOf(model).toJSON()).toEqual(model.toJSON());
    expect(String(copyOf(model))).toBe(String(model));
  });

  it("gives the same result as the model that was saved", () => {
    const numbers = fc.array(
      fc.integer({ min: -30, max: 30 }).map((k) => k / 10),
      { minLength: 3, maxLength: 3 },
    );
    const property = fc.property(numbers, numbers, fc.boolean(), fc.boolean(), (a, b, withPlayer, kinked) => {
      const model = new Model();
      const x = model.vars("x", 3, { lower: [-Infinity, 0, -1], upper: [5, Infinity, 1], start: a });
      const p = model.params("p", b);
      model.mixedComplementarity(x[1].add(dot(a, x).div(10)).sub(p[0]), x[1]);
      model.constraint(sum(x).between(-4, 9));
      let cost = expr`(${x[0]} - ${p[1]})^2 + exp(${x[2]}) + ${x[1]}`;
      if (kinked) cost = cost.add(abs(x[2].sub(p[2])));
      if (withPlayer) {
        const follower = model.player("follower");
        const y = follower.var("y");
        follower.minimize(y.sub(x[0]).square());
        cost = cost.add(follower.constraint(y.le(p[2])).dual.square());
      }
      model.minimize(cost);
      const copy = copyOf(model);
      expect(copy.toJSON()).toEqual(model.toJSON());
      const [first, second] = [model.solve(), copy.solve()];
      expect([second.status, second.objective, second.rows()]).toEqual([
        first.status,
        first.objective,
        first.rows(),
      ]);
    });
    fc.assert(property, { seed: 6, numRuns: 40 });
  });

  it.each<[string, (json) => unknown]>([
    ['format is missing; it must be "orthant"', (json) => delete json.format],
    ["version is 4, and this release reads up to 3", (json) => (json.version = 4)],
    ["variables[0].integer must be true or false", (json) => (json.variables[0].integer = 1)],
    ['the document has the unknown field "rows"', (json) => (json.rows = [])],
    ["variables must be an array", (json) => (json.variables = {})],
    ['variables[0] has the unknown field "lowr"', (json) => (json.variables[0].lowr = 1)],
    ["variables[1].upper must be a number, but is null", (json) => (json.variables[1].upper = null)],
    ["variables[1] (follower.y) has the bounds 11 and 10", (json) => (json.variables[1].lower = 11)],
    ["parameters[0].value must be a finite number", (json) => (json.parameters[0].value = "Infinity")],
    ["nodes[3][2] must be the index of an earlier node (0 to 2), but is 3", (json) => (json.nodes[3][2] = 3)],
    ["nodes[3][0] must be", (json) => (json.nodes[3][0] = "constructor")],
    ["nodes[3] must have 3 entries", (json) => json.nodes[3].pop()],
    ["nodes[0][1] must be the index of a variable", (json) => (json.nodes[0][1] = 4)],
    ["objective.sense must be", (json) => (json.objective.sense = "min")],
    ["constraints[0].node is missing", (json) => delete json.constraints[0].node],
    ["pairs[0] is mixed", (json) => (json.pairs[0].upper = 1)],
    ["players[0].variables[1] is the variable follower.y", (json) => json.players[0].variables.push(1)],
    ["players[0] has both", (json) => (json.players[0].field = [0])],
    ["playerConstraints[0].players must list", (json) => (json.playerConstraints[0].players = [])],
    ["playerConstraints[0].duals[0] must be", (json) => (json.playerConstraints[0].duals = [0])],
  ])("names the place of a fault: %s", (words, spoil) => {
    const json = JSON.parse(fixture);
    spoil(json);
    refuses(() => Model.fromJSON(json), words);
  });

  it("answers any damage with a ModelError or a printable model", () => {
    refuses(() => Model.fromJSON(fixture.slice(0, 99)), "not JSON");
    refuses(() => Model.fromJSON(undefined), "must be an object");
    const property = fc.property(
      fc.array(fc.nat(), { minLength: 1, maxLength: 4 }),
      fc.jsonValue(),
      (steps, junk) => {
        const json = JSON.parse(fixture);
        let [holder, key] = [{ json }, "json"];
        for (const step of steps) {
          if (typeof holder[key] !== "object") break;
          holder = holder[key];
          key = Object.keys(holder)[step % Object.keys(holder).length];
        }
        holder[key] = junk;
        try {
          expect(String(Model.fromJSON(json))).not.toContain("undefined");
        } catch (error) {
          expect(error).toBeInstanceOf(ModelError);
        }
      },
    );
    fc.assert(property, { seed: 7, numRuns: 500 });
  });
});

describe(".nl", () => {
  it("carries a model with players and parameters as its optimality conditions", () => {
    const text = Model.fromJSON(fixture).toNl();
    for (const contents of [text, new TextEncoder().encode(text)]) {
      const model = Model.fromNl(contents);
      const result = model.solve();
      expectSolved(result, 7);
      expectClose(result.value(model.getVariable("follower.y")), 5);
    }
  });

  it("wants the contents of a file", () => {
    refuses(() => Model.fromNl("model.nl"), "contents");
    refuses(() => Model.fromNl(undefined));
  });
});

import { runInNewContext } from "node:vm";
import { describe, expect, it } from "vitest";
import { add, dot, expr, matVec, max, Model, sub, sum } from "../../dsl";
import { sweepCsv } from "../../dsl/node";
import { expectClose } from "../support/solved";
import { at, refuses } from "./helpers";

const routes = [
  { from: "a", to: "b", cost: 1, room: 2 },
  { from: "a", to: "c", cost: 3, room: 9 },
];
const byRoute = <T>(make: (route: (typeof routes)[0]) => T) => new Map(routes.map((r) => [r, make(r)]));

describe("index sets", () => {
  it("have any number of axes", () => {
    const model = new Model();
    const x = model.vars("x", ["u", "v"], 2, 1, ["w"], {
      lower: (label, i, j, last) => `${label}${i}${j}${last}`.length + i,
      upper: new Map([
        ["u", [[{ w: 6 }], [[7]]]],
        ["v", [[{ w: 8 }], [[9]]]],
      ]),
    });
    const { name, lower, upper } = x.v[1][0].w;
    expect([name, lower, upper]).toEqual(["x[v,1,0,w]", 5, 9]);
    expect(model.vars(1, 1, 2, undefined)[0][0][1].name).toBe("_x5[0,0,1]");
    refuses(() => model.vars("y", 1, 1, {}, {}), "size of y");
    refuses(() => model.vars("y", new Set(["a"])), "varsOver");
  });

  it("may be sparse, with labels that name the constraints over them too", () => {
    const model = new Model();
    const ship = model.varsOver("ship", routes, { label: (r) => [r.from, r.to], lower: 0 });
    const room = model.constraint(
      "room",
      byRoute((r) => ship.get(r).le(r.room)),
    );
    model.constraint(sum(ship).eq(5));
    model.minimize(
      dot(
        byRoute((r) => r.cost),
        ship,
      ),
    );
    const result = model.solve();
    expect([ship.get(routes[1]).name, room.get(routes[0]).name]).toEqual(["ship[a,c]", "room[a,b]"]);
    expect([...result.value(ship).keys()]).toEqual(routes);
    expectClose([...result.value(ship).values(), ...result.dual(room).values()], [2, 3, -2, 0]);
  });

  it("label plain items by themselves, and others by their place", () => {
    const names = (...args) => [...new Model().varsOver("x", ...args).values()].map(String);
    expect(names(new Set([1990, "1990"]))).toEqual(["x[1990]", "x[1990]#2"]);
    expect(names([["a", 1]])).toEqual(["x[a,1]"]);
    expect(names(routes)).toEqual(["x[0]", "x[1]"]);
    expect(names(new Map([["k", 1]]), { upper: { k: 1 } })).toEqual(["x[k]"]);
    refuses(() => names([1, 1]), 'item "1" of x is repeated');
    refuses(() => names(routes, { label: (r) => r }), "label of x");
    refuses(() => names(routes, { upper: new Map([[routes[0], 1]]) }), "no value for [1]");
    refuses(() => names(3), "items of x");
  });

  it("let a Map go wherever a collection does", () => {
    const model = new Model();
    const x = model.varsOver("x", ["a", "b"]);
    const foreign = runInNewContext('new Map([["b", 3], ["a", 2]])');
    const p = model.params("p", foreign);
    const value = (e) => at(model, [5, 7]).value(e);
    expect(value([dot(p, x), dot({ a: 1, b: 2 }, x), max(x), expr`sum(${x})`, sum([x, x])])).toEqual([
      31, 19, 7, 12, 24,
    ]);
    expect(value(add(x, sub(1, p)))).toEqual(
      new Map([
        ["a", 4],
        ["b", 5],
      ]),
    );
    expect(value(matVec(new Map([[0, p]]), x))).toEqual(new Map([[0, 31]]));
    expect(String(sum(foreign, ([key, weight]) => x.get(key).mul(weight)))).toBe("3*x[b] + 2*x[a]");
    expect(model.mixedComplementarity("m", p, x).get("a").name).toBe("m[a]");
    expect(model.player().controls(x).variables).toEqual([...x.values()]);
    refuses(() => dot(x, new Map([["a", 1]])), 'only one has "b"');
    refuses(() => dot(new Map([[[1], 1]]), new Map([[[1], 1]])), "same object");
  });
});

describe("a warm start from another model", () => {
  it("is matched by name, and leaves other variables their own starts", () => {
    const build = (names: string[], start: number) => {
      const model = new Model();
      for (const name of names) model.constraint(model.var(name, { start }).square().eq(4));
      return model;
    };
    const next = build(["new", "b", "a"], 3);
    expectClose(
      next.solve({ warmStart: build(["a", "old", "b"], -3).solve() }).value(next.variables),
      [2, -2, -2],
    );
    refuses(() => next.solve({ warmStart: build(["c"], 1).solve() }), "none of its variables");
  });
});

describe("CSV", () => {
  it("keeps names as text and numbers as numbers", () => {
    const model = new Model();
    const names = ['=1+1,"x"', "-x", "@a", "007", "TRUE", "\tb", "q[a,b]", "two\nlines", "é"];
    const [x] = names.map((name) => model.var(name, { lower: -2 }));
    model.constraint("c", x.le(1));
    model.complementarity("p", x, 0);
    const result = at(
      model,
      names.map((_, j) => (j === 0 ? -1 / 3 : -1e-21)),
    );
    const rest = ",-1e-21,-2,,0";
    const cells = [`"'-x"`, `"'@a"`, `"'007"`, `"'TRUE"`, `"'\tb"`, '"q[a,b]"', '"two\nlines"', "é"];
    expect(result.toCsv().split("\r\n")).toEqual([
      "name,value,lower,upper,dual",
      `"'=1+1,""x""",${-1 / 3},-2,,0`,
      ...cells.map((cell) => cell + rest),
      "",
    ]);
    expect(result.toCsv("constraints")).toBe(`name,value,lower,upper,dual\r\nc,${-1 / 3},,1,0\r\n`);
    expect(result.toCsv("pairs")).toBe(`name,body,partner,active\r\np,${-1 / 3},0,partner\r\n`);
    refuses(() => result.toCsv("rows" as never), "toCsv()");
  });

  it("gives a sweep one line for each result", () => {
    const model = new Model();
    const [tax, x] = [model.param("tax", 1), model.var("x")];
    model.minimize(x.mul(model.param("fixed", 2)));
    const results = ["solved", "stalled"].map((status, k) => {
      tax.set(k);
      return at(model, [3], { status: status as never, objective: 6 });
    });
    expect(sweepCsv(results)).toBe("tax,status,objective,x\r\n0,solved,6,3\r\n1,stalled,,\r\n");
    expect(sweepCsv(results, { half: x.div(2) })).toBe("tax,status,half\r\n0,solved,1.5\r\n1,stalled,\r\n");
    refuses(() => sweepCsv([results[0], at(new Model(), [])]), "one model");
  });
});

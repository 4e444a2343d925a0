import { describe, expect, it, vi } from "vitest";
import * as orthant from "../../dsl";
import * as node from "../../dsl/node";
import * as plot from "../../dsl/plot";
import { at, refuses } from "./helpers";

const { add, constant, exp, Model, ModelError, relu, sum } = orthant;

describe("no function drops an argument", () => {
  const model = new Model();
  const [x, p] = [model.var("x"), model.param("p", 1)];
  const player = model.player("firm");
  const [own, row] = [player.constraint(x.le(1)), model.constraint(x.le(1))];
  const result = at(model, [1, 0]);
  // No function takes this many, except the few that take any number.
  const stray = Array(5).fill(undefined).concat(7);
  const takesAnyNumber = ["min", "max", "expr", "vars"];
  const internal =
    /^(toJSON|constructor|_toMime|of|qualify|admit|own|addRow|[gs]etObjective|optimize|addParameters|mimeBundle|dualExpression|spell)$/;

  function methodsOf(object: object): [string, () => unknown][] {
    const names = new Set<string>();
    for (
      let level = object;
      ![null, Object.prototype, Function.prototype].includes(level);
      level = Object.getPrototypeOf(level)
    )
      for (const [name, { value }] of Object.entries(Object.getOwnPropertyDescriptors(level)))
        if (typeof value === "function" && !internal.test(name)) names.add(name);
    return [...names].map((name) => [name, () => object[name](...stray)]);
  }

  const functions = Object.entries({ ...orthant, ...plot, ...node })
    .filter(([name]) => /^[a-z]/.test(name))
    .map(([name, call]): [string, () => unknown] => [
      name,
      () => call(name.startsWith("sweep") ? model : [], ...stray),
    ]);
  const objects = [Model, model, player, x, p, x.le(1), own, row, model.complementarity(x, x), result];
  const calls = [...functions, ...objects.flatMap(methodsOf)].filter(
    ([name]) => !takesAnyNumber.includes(name),
  );

  it("anywhere in the three entries", async () => {
    const silent: string[] = [];
    for (const [name, call] of calls) {
      const error = await (async () => call())().then(
        () => undefined,
        (thrown) => thrown,
      );
      if (!(error instanceof ModelError && /takes|is a relation/.test(error.message))) silent.push(name);
    }
    expect(calls.length).toBeGreaterThan(100);
    expect(silent).toEqual([]);
  });

  it("and says what to write instead", () => {
    refuses(() => add(x, x, x), "add takes 2 arguments, not 3", "sum([");
    refuses(() => relu(x, 0.1), "relu takes 1 argument");
    refuses(() => x.mul(x, 0), "mul() takes 1 argument");
    refuses(() => result.value(x, p), "one array");
    refuses(() => model.var({}, { lower: 0 }), "Without a name");
    refuses(() => new Model(undefined, {}), "left out");
  });

  it("yet each may be a callback", () => {
    const values = (e) => result.value(e);
    expect(values([x, p, x].reduce(add))).toBe(3);
    expect(values([[x, p], [x]].map(sum))).toEqual([2, 1]);
    expect(values([-1, 2].map(relu))).toEqual([0, 2]);
    expect(values(Array.from(new Set([4, 5, 6]), constant))).toEqual([4, 5, 6]);
    expect(values(Array.from([0, 0], exp))).toEqual([1, 1]);
    expect(values([2, 3].map(x.add, x))).toEqual([3, 4]);
    expect(["x"].map(model.getVariable, model)).toEqual([x]);
    expect([x, p].map(result.value, result)).toEqual([1, 1]);
    const other = new Model();
    const [firm] = Array.from(["a", "b"], other.player, other);
    new Set([other.var()]).forEach(firm.controls, firm);
    other.varsOver(["a"]).forEach(firm.controls, firm);
    expect(firm.variables).toHaveLength(2);
  });
});

describe("a model too large for the heap", () => {
  it("is refused, and stays usable", () => {
    const getHeapStatistics = () => ({ heap_size_limit: 2 ** 26, used_heap_size: 0 });
    const small = vi.spyOn(process, "getBuiltinModule").mockReturnValue({ getHeapStatistics });
    const model = new Model();
    refuses(() => model.vars("x", 1000, 1000), "With x", "--max-old-space-size");
    refuses(() => model.params("p", new Float64Array(1e6)), "With p");
    refuses(() => model.varsOver("y", new Float64Array(1e6).keys()), "With y");
    expect(model.vars("x", 1)[0].name).toBe("x[0]");
    expect(model.variables).toHaveLength(1);
    model.vars("z", 5e4);
    refuses(() => model.solve(), "Solving the model needs more memory");
    small.mockRestore();
  });
});

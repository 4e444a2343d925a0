import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { dot, expr, log, Model, prod, sum } from "../../dsl";
import { expectClose } from "../support/solved";

/** Two goods and two consumers with Cobb–Douglas demands. */
function exchange() {
  const model = new Model();
  const price = model.vars("price", ["corn", "iron"], { lower: 1e-6, start: 1 });
  const income = model.vars("income", 2);
  model.constraint([income[0].eq(price.corn.mul(3)), income[1].eq(price.iron.mul(model.param("stock", 2)))]);
  model.mixedComplementarity(expr`3 >= ${dot([0.3, 0.6], income)} / ${price.corn}`, price.corn);
  model.mixedComplementarity(expr`2 >= ${dot([0.7, 0.4], income)} / ${price.iron}`, price.iron);
  return { model, price };
}

describe("check", () => {
  it("names a variable that nothing uses, and finds nothing in a sound model", () => {
    const model = new Model();
    expect(model.check()).toEqual([]);
    const [x, y] = [model.var("x"), model.var("y")];
    model.minimize(x.square());
    expect(model.check()).toEqual(["No objective, constraint or pair uses y."]);
    model.complementarity(x, y);
    model.complementarity(x.add(1), y);
    expect(model.check()).toEqual([]);
  });

  it("names a variable of an equilibrium that is unmatched, or matched twice", () => {
    const model = new Model();
    const [wage, rent] = ["wage", "rent"].map((name) => model.var(name, { lower: 0 }));
    model.mixedComplementarity("labour", wage.add(rent).sub(2), wage);
    expect(model.check()).toEqual(["No pair, equation or player determines rent."]);
    model.mixedComplementarity(wage.sub(3), wage);
    const twice = 'wage is matched more than once: with labour and "0 <= wage - 3 ⊥ wage >= 0"';
    expect(model.check()[0]).toContain(twice);
    rent.fix(1);
    expect(model.check()).toHaveLength(1);
    expect(model.solve().message).toContain(`A likely cause: The variable ${twice}`);
  });

  it("names a variable that no player of a game has taken", () => {
    const model = new Model();
    const [a, b] = [model.var("a"), model.var("b")];
    const firm = model.player("firm").controls(a);
    expect(model.check()[0]).toBe("The player firm has no objective.");
    firm.maximize(expr`(9 - ${a} - ${b}) * ${a}`);
    firm.constraint(a.le(2));
    expect(model.check()).toEqual(["No pair, equation or player determines b."]);
  });

  it("counts equations as a search over all assignments does", () => {
    const most = (rows: number[][], taken: number[]): number =>
      rows.length === 0
        ? 0
        : Math.max(
            most(rows.slice(1), taken),
            ...rows[0].filter((j) => !taken.includes(j)).map((j) => 1 + most(rows.slice(1), [...taken, j])),
          );
    const row = fc.uniqueArray(fc.nat(4), { minLength: 1, maxLength: 3 });
    const property = fc.property(fc.array(row, { maxLength: 6 }), (rows) => {
      const model = new Model();
      const [x, z] = [model.vars("x", 5), model.var("z", { lower: 0 })];
      model.mixedComplementarity(sum([...x, z, 1]), z);
      for (const members of rows) model.constraint(sum(members, (j) => x[j]).eq(1));
      // A variable is in doubt if the equations do as well without it.
      const doubtful = x.filter((_, j) => most(rows, [j]) === most(rows, [])).map(String);
      expect(
        model
          .check()
          .join()
          .match(/x\[\d\]/g) ?? [],
      ).toEqual(doubtful);
    });
    fc.assert(property, { seed: 3, numRuns: 200 });
  });

  it("finds a price level that nothing fixes, until something does", () => {
    const free = "Nothing fixes the level of price[corn], price[iron], income[0] and income[1]";
    expect(exchange().model.check()).toEqual([expect.stringContaining(free)]);
    for (const pin of [
      ({ price }) => price.corn.fix(1),
      ({ model, price }) => price.corn.fix(model.param(1)),
      ({ model, price }) => model.constraint(prod([price.corn.pow(0.3), price.iron.pow(0.7)]).eq(1)),
    ]) {
      const economy = exchange();
      pin(economy);
      expect(economy.model.check()).toEqual([]);
    }
  });

  it("finds it among players too", () => {
    const model = new Model();
    const [price, consumer] = [model.vars("p", 2, { lower: 0 }), model.player("consumer")];
    const bought = consumer.vars("x", 2, { lower: 0 });
    consumer.maximize(sum(bought.map(log)));
    consumer.constraint(dot(price, bought).le(dot(price, [1, 2])));
    model.mixedComplementarity([bought[0].neg().add(1), bought[1].neg().add(2)], price);
    expect(model.check()).toEqual([expect.stringContaining("level of p[0] and p[1]:")]);
  });
});

describe("a relation in a mixed pair", () => {
  it("stands for left minus right, and check says if its sign cannot hold", () => {
    const model = new Model();
    const x = model.vars("x", 4, {
      lower: [0, -Infinity, -Infinity, 0],
      upper: [Infinity, 9, Infinity, Infinity],
    });
    model.mixedComplementarity([x[0].ge(2), x[1].le(x[0]), expr`${x[2]} == 2 * ${x[1]}`], x.slice(0, 3));
    model.mixedComplementarity("odd", x[3].le(-1), x[3]);
    expectClose(model.solve().value(x), [2, 2, 4, 0]);
    expect(model.check()).toEqual([
      expect.stringContaining("odd was written with <=, but x[3] has only a lower bound"),
    ]);
    expect(() => model.mixedComplementarity(x[0].between(0, 1), x[0])).toThrow("single, finite right side");
  });
});

describe("a message", () => {
  it("shows a row or a pair without a name by its formula", () => {
    const model = new Model();
    const [x, y] = [model.var("x"), model.var("y")];
    model.constraint("floor", x.ge(1));
    model.constraint({ "a b": x.add(y).le(0) });
    model.complementarity(y.add(3), y);
    const { message, conflict } = model.solve();
    for (const part of ["floor", '"x + y <= 0"', '"0 <= y + 3 ⊥ y >= 0"']) expect(message).toContain(part);
    expect(message).not.toContain("_");
    expect(conflict.names).toContain("_c2[a b]");
  });
});

import { expect, test, vi } from "vitest";
import { type Expr, Model } from "../../dsl";
import { Balance } from "../../src/core/portable/balance";
import { findUnits } from "../../src/core/units";
import { Library } from "../../src/wasm/library";

test("equations that outgrow their lists give the same units in WebAssembly as in JavaScript", () => {
  const model = new Model();
  const x = model.vars("x", 10, { lower: 1, upper: 9 });
  // A short product is written out in every row that uses it.
  const product = (x as Expr[]).reduce((a, b) => a.mul(b));
  for (let i = 0; i < 200; i++) model.constraint(product.add(x[i % 10].mul(i + 1)).le(i + 5));
  const units = () => findUnits(model.store.problem(), new Float64Array(0));
  const compiled = units();
  vi.spyOn(Library.prototype, "instanceFor").mockReturnValueOnce(undefined);
  const isInPlace = vi.spyOn(Balance.prototype, "isInPlace");
  expect(units()).toEqual(compiled);
  expect(isInPlace).toHaveReturnedWith(false);
});

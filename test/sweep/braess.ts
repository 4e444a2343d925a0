import { expr, Model } from "../../dsl";

/** Braess's network with a toll on its middle link. The middle path carries 2(13 − toll)/13 up to a toll of 13. */
export function braess() {
  const model = new Model();
  const toll = model.param("toll", 0);
  const [upper, lower, middle] = model.vars("flow", 3, { lower: 0 });
  const cost = model.var("cost");
  const [first, last] = [expr`10 * (${upper} + ${middle})`, expr`10 * (${lower} + ${middle})`];
  model.complementarity(expr`${first} + 50 + ${upper} - ${cost}`, upper);
  model.complementarity(expr`${last} + 50 + ${lower} - ${cost}`, lower);
  model.complementarity(expr`${first} + ${last} + 10 + ${middle} + ${toll} - ${cost}`, middle);
  model.constraint(expr`${upper} + ${lower} + ${middle} == 6`);
  return { model, toll, middle };
}

export const middleFlow = (toll: number) => Math.max(0, (2 * (13 - toll)) / 13);

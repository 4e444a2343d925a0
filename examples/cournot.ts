// Five firms sell one good (Murphy, Sherali and Soyster, 1982). First all choose their outputs at once, as in
// Cournot's market. Then firm 1 commits first and the others react, as in Stackelberg's.
import { expr, type Expr, Model, type Scope, sum, type Variable } from "../dsl";

const unitCost = [10, 8, 6, 4, 2];
const beta = [1.2, 1.1, 1.0, 0.9, 0.8];

/** A firm is a player, or the model itself if it leads. */
function addMarket(firms: Scope[]): { output: Variable[]; profit: Expr[] } {
  const output = firms.map((firm) => firm.var("output", { lower: 0, start: 10 }));
  const price = expr`(5000 / ${sum(output)})^(1 / 1.1)`;
  const profit = output.map((q, i) => {
    const b = beta[i];
    return expr`(${price} - ${unitCost[i]}) * ${q} - ${b} / (${b} + 1) * 5^(-1 / ${b}) * ${q}^(1 + 1 / ${b})`;
  });
  firms.forEach((firm, i) => firm.maximize(profit[i]));
  return { output, profit };
}

for (const name of ["Cournot", "Stackelberg"]) {
  const model = new Model();
  const firms = unitCost.map((_, i) =>
    name === "Stackelberg" && i === 0 ? model : model.player(`firm${i + 1}`),
  );
  const { output, profit } = addMarket(firms);
  const result = model.solve();
  console.log(`${name}: ${result.status}`);
  output.forEach((q, i) => {
    console.log(
      `  firm ${i + 1} sells ${result.value(q).toFixed(4)} and earns ${result.value(profit[i]).toFixed(4)}`,
    );
  });
}

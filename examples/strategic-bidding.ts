// Strategic bidding in an electricity market (Fanzeres, 2017). A producer without costs chooses how much to
// offer. The operator meets the demand at least cost, and the price is the multiplier of that balance.
import { dot, Model, sum } from "../dsl";

const model = new Model();
const offer = model.var("offer", { lower: 0, upper: 100 });

const operator = model.player("operator");
const dispatch = operator.vars("dispatch", 4, { lower: 0, upper: [Infinity, 40, 40, 100] });
operator.minimize(dot([0, 50, 100, 1000], dispatch));
operator.constraint("offered", dispatch[0].le(offer));
const price = operator.constraint("balance", sum(dispatch).eq(100)).dual;

model.maximize(price.mul(dispatch[0]));

// Offers of 60 and 100 are local maxima, so this calls for a global search.
async function main(): Promise<void> {
  const result = await model.solveGlobal({ timeLimit: 10 });
  console.log(result.message);
  const [q, p] = result.value([offer, price]);
  console.log(`offer ${q.toFixed(1)}, price ${p.toFixed(1)}, profit ${result.objective.toFixed(1)}`);
}

void main();

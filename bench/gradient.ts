// The cost of one gradient beside that of one solve, as the number of parameters grows.
import { Command } from "commander";
import { dot, type Expr, Model, type Parameter, type Result, sum } from "../dsl";
import { randomStream } from "../src/core/random";
import { positive } from "./options";
import { figure, machine, type Row, table } from "./table";

interface Case {
  readonly model: Model;
  readonly parameters: Parameter[];
  readonly loss: Expr;
}

const FIRMS = 10;
/** A case is repeated no more once its solves have taken this many milliseconds. */
const PATIENCE = 5000;

const draws = (count: number, scale: number, stream: number): number[] => {
  const random = randomStream(1, stream);
  return Array.from({ length: count }, () => scale * random());
};

const FAMILIES: Readonly<Record<string, (count: number) => Case>> = {
  /** The nearest point of the simplex to the parameters. */
  simplex(count: number): Case {
    const model = new Model();
    const parameters = model.params("score", draws(count, 20 / count, 0));
    const x = model.vars("x", count, { lower: 0 });
    model.constraint(sum(x).eq(1));
    model.minimize(sum(x, (entry, i) => entry.sub(parameters[i]).square()));
    return { model, parameters, loss: dot(draws(count, 1, 1), x) };
  },
  /** Ten firms in many markets, each with a cost there and a capacity over all of them. */
  cournot(count: number): Case {
    const model = new Model();
    const markets = Math.ceil(count / FIRMS);
    const costs = Array.from({ length: FIRMS }, (_, i) => model.params(draws(markets, 10, 2 + i)));
    const firms = costs.map(() => model.player());
    const q = firms.map((firm) => firm.vars(markets, { lower: 0 }));
    const prices = q[0].map((_, k) =>
      sum(q, (own) => own[k])
        .neg()
        .add(10),
    );
    firms.forEach((firm, i) => {
      firm.maximize(sum(q[i], (sold, k) => prices[k].sub(costs[i][k]).mul(sold)));
      firm.constraint(sum(q[i]).le(markets / 2));
    });
    return { model, parameters: costs.flat(), loss: dot(draws(FIRMS * markets, 1, 1), q.flat()) };
  },
  /** A string over an obstacle, with a load at each point, as a complementarity problem. */
  obstacle(count: number): Case {
    const model = new Model();
    const parameters = model.params("load", draws(count, 1, 0));
    const u = model.vars("u", count, { lower: 0 });
    const pull = (i: number): Expr => u[i].mul(2.1).sub(sum([u[i - 1] ?? 0, u[i + 1] ?? 0]));
    u.forEach((height, i) => model.mixedComplementarity(pull(i).add(parameters[i]).sub(0.5), height));
    return { model, parameters, loss: dot(draws(count, 1, 1), u) };
  },
  /** A leader who prices many goods for a buyer with a value for each. */
  leader(count: number): Case {
    const model = new Model();
    const parameters = model.params("value", draws(count, 10, 0));
    const prices = model.vars("price", count, { lower: 1, upper: 4 });
    const buyer = model.player("buyer");
    const bought = buyer.vars("bought", count, { lower: 0 });
    buyer.maximize(sum(bought, (q, i) => parameters[i].sub(prices[i]).mul(q).sub(q.square())));
    model.maximize(dot(prices, bought).sub(sum(prices, (price) => price.square().div(10))));
    return { model, parameters, loss: dot(draws(count, 1, 1), bought) };
  },
};

function milliseconds(work: () => unknown): number {
  const before = process.cpuUsage();
  work();
  const { user, system } = process.cpuUsage(before);
  return (user + system) / 1000;
}

/** Each gradient is that of a fresh result. The first solve and the first gradient include their compilation. */
function measure({ model, parameters, loss }: Case, repeats: number): Row {
  const [solves, gradients]: number[][] = [[], []];
  for (let k = 0; k < 2 || (k <= repeats && solves.reduce((sum, time) => sum + time) < PATIENCE); k++) {
    let result: Result;
    solves.push(milliseconds(() => (result = model.solve({ warmStart: false }))));
    gradients.push(milliseconds(() => result.gradient(loss, parameters)));
  }
  const [solve, gradient] = [solves, gradients].map((times) => Math.min(...times.slice(1)));
  return [solves[0], gradients[0], solve, gradient, gradient / solve].map(figure);
}

new Command("bench:gradient")
  .description("Times result.gradient against a solve from the start, in processor milliseconds.")
  .argument("[counts...]", "numbers of parameters", ["200", "2000", "20000"])
  .option("--model <name>", `just one of ${Object.keys(FAMILIES).join(", ")}`)
  .option("--repeats <count>", "the least of so many is shown", positive, 20)
  .action((counts: string[], { repeats, model }: { repeats: number; model?: string }): void => {
    const rows = Object.entries(FAMILIES)
      .filter(([name]) => name === (model ?? name))
      .flatMap(([name, build]) =>
        counts.map((count) => [name, count, ...measure(build(Math.ceil(positive(count))), repeats)]),
      );
    const header = [
      "Model",
      "Parameters",
      "First solve",
      "First gradient",
      "Solve",
      "Gradient",
      "Gradient / solve",
    ];
    console.log(`${machine()}\n\n${table(header, rows)}`);
  })
  .parse();

// A network learns through an equilibrium. Three firms compete in quantities, and their costs depend on the price of
// fuel and on the wind. Only their outputs are seen. The network guesses the costs, the market turns those into outputs,
// and the error flows back through the equilibrium into the weights. The loss is drawn in learn-costs.svg.
import { writeFileSync } from "node:fs";
import * as tf from "@tensorflow/tfjs";
import { Model, sum, toTf } from "../dsl";

const STEPS = 100;
tf.enableProdMode();

const model = new Model();
const costs = model.params("cost", [0, 0, 0]);
const firms = ["coal", "gas", "wind"].map((name) => model.player(name));
const outputs = firms.map((firm) => firm.var("output", { lower: 0, upper: 3 }));
const price = sum(outputs).neg().add(10);
firms.forEach((firm, i) => firm.maximize(price.sub(costs[i]).mul(outputs[i])));
const market = toTf(model, costs, outputs);

/** Days with a price of fuel and a wind between −1 and 1, the costs that they cause, and the outputs that follow. */
function days(count: number, seed: number): { weather: tf.Tensor; costs: tf.Tensor; outputs: tf.Tensor } {
  const weather = tf.randomUniform<tf.Rank.R2>([count, 2], -1, 1, "float32", seed);
  const costs = tf.tensor2d(
    weather.arraySync().map(([fuel, wind]) => [2 + 0.5 * fuel, 3 + Math.tanh(1.5 * fuel), 2.5 - wind]),
  );
  return { weather, costs, outputs: market(costs) };
}

async function main(): Promise<void> {
  const dense = (units: number, seed: number, more: object): tf.layers.Layer =>
    tf.layers.dense({ units, kernelInitializer: tf.initializers.glorotUniform({ seed }), ...more });
  const network = tf.sequential({
    layers: [dense(8, 1, { inputShape: [2], activation: "tanh" }), dense(3, 2, { biasInitializer: "ones" })],
  });
  const guess = (weather: tf.Tensor): tf.Tensor => network.apply(weather) as tf.Tensor;

  const seen = days(12, 3);
  const optimiser = tf.train.adam(0.05);
  const losses = Array.from({ length: STEPS }, () =>
    tf.tidy(() => {
      const loss = (): tf.Scalar => tf.losses.meanSquaredError(seen.outputs, market(guess(seen.weather)));
      return optimiser.minimize(loss, true)!.arraySync();
    }),
  );

  const unseen = days(50, 4);
  const error = tf.losses.absoluteDifference(unseen.costs, guess(unseen.weather)).dataSync()[0];
  console.log(
    `loss ${losses[0].toFixed(4)} at first, and ${losses[STEPS - 1].toFixed(4)} after ${STEPS} steps`,
  );
  console.log(`costs on unseen days are off by ${error.toFixed(2)} on average`);

  const Plot = await import("@observablehq/plot");
  const { parseHTML } = await import("linkedom");
  const figure = Plot.plot({
    document: parseHTML("<html></html>").document,
    x: { label: "step" },
    y: { label: "mean squared error of the outputs", type: "log", grid: true },
    marks: [Plot.lineY(losses)],
  });
  figure.setAttribute("xmlns", "http://www.w3.org/2000/svg");
  writeFileSync("learn-costs.svg", figure.outerHTML);
}

void main();

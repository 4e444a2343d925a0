// Optimising over a neural network. The network predicts a process's yield from its temperature and
// pressure, both scaled to [0, 1]; we want the best yield within an energy budget.
import "@tensorflow/tfjs-backend-cpu";
import * as tf from "@tensorflow/tfjs-core";
import { dot, fromTf, Model } from "../dsl";

// Keeps tfjs from printing its advice on faster backends.
tf.enableProdMode();

// These weights are made up. Any function of tfjs operations can take the network's place.
const hiddenWeights = tf.tensor2d([
  [3, 4, 0, 1],
  [0, 0, 2, 3],
]);
const hiddenBias = tf.tensor1d([0, -1.6, 0, -2.4]);
const outputWeights = tf.tensor2d([[0.5], [-0.4], [0.6], [-0.7]]);

function network(input: tf.Tensor): tf.Tensor {
  const hidden = tf.relu(tf.add(tf.matMul(input, hiddenWeights), hiddenBias));
  return tf.sigmoid(tf.matMul(hidden, outputWeights));
}

const model = new Model();
const temperature = model.var("temperature", { lower: 0, upper: 1, start: 0.2 });
const pressure = model.var("pressure", { lower: 0, upper: 1, start: 0.2 });
const settings = [temperature, pressure];
model.constraint("energy", dot([1, 2], settings).le(1.5));

// A batch of one row goes in, and each relu becomes a complementarity pair.
const [predicted] = fromTf(network, [settings]);
model.maximize(predicted);

const result = model.solve();
const [forward] = network(tf.tensor2d([result.value(settings)])).dataSync();
console.log(result);
console.log(`tfjs's own forward pass at these settings gives ${forward.toFixed(6)}.`);
if (!(Math.abs(forward - result.objective) < 1e-6)) throw new Error("The model and the network disagree.");

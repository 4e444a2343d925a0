import { exp, Model } from "orthant";

const show = (id, values) => (document.getElementById(id).textContent = JSON.stringify(values));

const smooth = new Model();
const x = smooth.var();
smooth.complementarity(exp(x).sub(2), x);
const local = smooth.solve();
show("local", [local.status, local.value(x)]);

const linear = new Model();
const [u, v] = [linear.var({ upper: 1 }), linear.var({ upper: 2 })];
linear.complementarity(u, v);
linear.maximize(u.mul(3).add(v.mul(2)));
document.querySelector("button").addEventListener("click", async () => {
  const { status, objective, proven } = await linear.solveGlobal({ timeLimit: 20 });
  show("global", [status, objective, proven]);
});

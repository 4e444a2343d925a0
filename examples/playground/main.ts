import { Model } from "orthant";
import { plotSweep } from "orthant/plot";
import { addNetwork } from "./network";

// The drivers at a given toll. Each model is compiled once; the sliders only set parameters.
const drivers = new Model();
const toll = drivers.param("toll", 0);
const demand = drivers.param("demand", 6);
const { traffic, revenue, totalTime } = addNetwork(drivers, toll, demand);

// The owner of the shortcut, who chooses the toll.
const owner = new Model();
const bestToll = owner.var("toll", { lower: 0 });
const ownerDemand = owner.param("demand", 6);
owner.maximize(addNetwork(owner, bestToll, ownerDemand).revenue);

const element = (id: string): HTMLElement => document.getElementById(id)!;
const slider = (id: string): HTMLInputElement => element(id) as HTMLInputElement;

function show(id: string, value: number): void {
  element(id).textContent = Math.max(0, value).toFixed(2);
}

function showEquilibrium(): void {
  toll.set(slider("toll").valueAsNumber);
  const result = drivers.solve();
  element("status").textContent = result.status;
  show("toll-value", result.value(toll));
  show("demand-value", result.value(demand));
  show("shortcut", result.value(traffic.link34));
  show("total-time", result.value(totalTime));
  show("revenue", result.value(revenue));
  for (const [link, value] of Object.entries(result.value(traffic))) {
    element(link).style.strokeWidth = String(0.5 + 3 * value);
  }
}

async function showDemand(): Promise<void> {
  demand.set(slider("demand").valueAsNumber);
  ownerDemand.set(slider("demand").valueAsNumber);
  const best = owner.solve({ starts: 5 });
  if (best.status === "solved" && best.objective > 1e-6) show("best-toll", best.value(bestToll));
  else element("best-toll").textContent = best.status === "solved" ? "none earns anything" : best.status;

  const results = Array.from({ length: Number(slider("toll").max) + 1 }, (_, value) => {
    toll.set(value);
    return drivers.solve();
  });
  showEquilibrium();
  const quantities = { revenue, "total travel time": totalTime };
  element("plot").innerHTML = await plotSweep(results, toll, quantities, { width: 560 });
}

slider("toll").addEventListener("input", showEquilibrium);
slider("demand").addEventListener("input", showDemand);
void showDemand();

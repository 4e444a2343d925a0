import { expect, it } from "vitest";
import { expectClose } from "../support/solved";
import { answersOf, data, total } from "./support";

const [sectors, households, inputs, spending] = ["sectors", "households", "inputs", "spending"].map((file) =>
  data("tax-reform", file),
);
const sales = sectors.map((s) =>
  total([s.wages, s.profits, s.tax, ...inputs.map((i) => (i.to === s.sector ? i.euros : 0))], (e) => e),
);
const place = (name: string) => sectors.findIndex(({ sector }) => sector === name);

/** The equilibrium by plain iteration: prices from costs, revenues from spending, and then the rent and the VAT. */
function equilibrium(cut: number) {
  let [rent, vat, price, revenue] = [1, 0, sales.map(() => 1), sales];
  const rate = sectors.map(({ tax, profits }) => ((1 - cut) * tax) / profits);
  for (let round = 0; round < 500; round++) {
    const income = (name: string) =>
      total(households, (h) =>
        h.household === name ? (h.wages + h.profits * rent) / (h.wages + h.profits) : 0,
      );
    price = sectors.map(({ sector, profits, tax }, j) => {
      const capital = (profits + tax) * Math.log((rent * (1 + rate[j])) / (1 + tax / profits));
      return Math.exp(
        (capital + total(inputs, (i) => (i.to === sector ? i.euros * Math.log(price[place(i.from)]) : 0))) /
          sales[j],
      );
    });
    revenue = sectors.map(
      ({ sector, government }, j) =>
        government * price[j] +
        total(spending, (s) => (s.sector === sector ? (s.euros * income(s.household)) / (1 + vat) : 0)) +
        total(inputs, (i) => (i.from === sector ? (i.euros * revenue[place(i.to)]) / sales[place(i.to)] : 0)),
    );
    const net = sectors.map(
      ({ profits, tax }, j) => ((profits + tax) * revenue[j]) / sales[j] / (1 + rate[j]),
    );
    rent = total(net, (euros) => euros) / total(households, (h) => h.profits);
    const shortfall = total(sectors, (s, j) => s.government * price[j] - rate[j] * net[j]);
    vat = shortfall / (total(households, (h) => h.wages + h.profits * rent) - shortfall);
  }
  return { rent, vat, output: revenue.map((euros, j) => euros / price[j]) };
}

it("the tax reform reproduces the accounts, and then the equilibria of a plain iteration", async () => {
  const answers = await answersOf("tax-reform");
  const outputOf = (line) => sectors.map(({ sector }) => line[`output[${sector}]`]);
  expectClose(outputOf(answers[0]), sales);
  expect(answers).toHaveLength(6);
  for (const line of answers)
    expectClose(
      { rent: line.rent, vat: line.vat, output: outputOf(line) },
      equilibrium(Object.values(line)[0]),
    );
}, 60_000);

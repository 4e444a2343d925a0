// A tax reform in a general-equilibrium economy of six sectors and three households, counted in euros. A tax on
// profits, whose rate differs by sector, is cut step by step. A tax on consumption keeps the government's
// purchases as they were. Technologies and tastes are Cobb–Douglas, with the shares of the accounts.
import { writeFileSync } from "node:fs";
import { dot, expr, type Expr, Model, prod, sum } from "../dsl";
import { sweepCsv } from "../dsl/node";
import { plotSweep } from "../dsl/plot";
import { csvReader } from "./data/read-csv";

const CUTS = [0, 0.2, 0.4, 0.6, 0.8, 1];
const ROUNDING = 1e-4;

const read = csvReader("tax-reform");
const sectors = read("sectors.csv", {
  sector: "key",
  wages: "number",
  profits: "number",
  tax: "number",
  government: "number",
});
const households = read("households.csv", { household: "key", wages: "number", profits: "number" });
const [goods, people] = [sectors.map((s) => s.sector), households.map((h) => h.household)];
const inputs = read("inputs.csv", { from: goods, to: goods, euros: "number" });
const spending = read("spending.csv", { household: people, sector: goods, euros: "number" });

const total = (amounts: number[]): number => amounts.reduce((a, b) => a + b, 0);
const inputsOf = (sector: string): typeof inputs => inputs.filter(({ to }) => to === sector);
// Before the reform every price is 1, so a quantity is its value in euros.
const sales = Object.fromEntries(
  sectors.map((s) => [
    s.sector,
    total([s.wages, s.profits, s.tax, ...inputsOf(s.sector).map((i) => i.euros)]),
  ]),
);
const budget = Object.fromEntries(households.map((h) => [h.household, h.wages + h.profits]));

/** Without balanced accounts, the year before the reform would be no equilibrium. They may differ by rounding. */
function checkBalance(place: string, incoming: number, outgoing: number): void {
  if (Math.abs(incoming - outgoing) > ROUNDING * incoming)
    throw new Error(
      `${place}: the accounts do not balance. ${incoming} euros come in, and ${outgoing} go out.`,
    );
}
const eurosOf = (items: { euros: number }[]): number => total(items.map(({ euros }) => euros));
for (const { household, place } of households)
  checkBalance(place, budget[household], eurosOf(spending.filter((item) => item.household === household)));
for (const { sector, government, place } of sectors) {
  const bought = [
    ...inputs.filter(({ from }) => from === sector),
    ...spending.filter((item) => item.sector === sector),
  ];
  checkBalance(place, eurosOf(bought) + government, sales[sector]);
}

const model = new Model();
const cut = model.param("share of the tax on profits that is cut", 0);
const output = model.vars("output", goods, { lower: 0, start: sales });
const price = model.vars("price", goods, { lower: 0, start: 1 });
const [wage, rent] = ["wage", "rent"].map((name) => model.var(name, { lower: 0, start: 1 }));
const vat = model.var("vat");

const income = Object.fromEntries(
  households.map((h) => [h.household, dot([h.wages, h.profits], [wage, rent])]),
);
const basket = spending.map(({ household, sector, euros }) => {
  const share = euros / budget[household];
  const bought = expr`${share} * ${income[household]} / ((1 + ${vat}) * ${price[sector]})`;
  return { household, sector, euros, share, bought };
});

/** What a sector pays for an input that cost it `euros` before: the same share of its revenue. */
const paid = (sector: string, euros: number): Expr =>
  expr`${euros / sales[sector]} * ${price[sector]} * ${output[sector]}`;

const factors = sectors.map(({ sector, wages, profits, tax, government }) => {
  const rate = expr`(1 - ${cut}) * ${tax / profits}`;
  const unitCost = prod([
    wage.pow(wages / sales[sector]),
    expr`(${rent} * (1 + ${rate}) / ${1 + tax / profits})^${(profits + tax) / sales[sector]}`,
    ...inputsOf(sector).map(({ from, euros }) => price[from].pow(euros / sales[sector])),
  ]);
  model.mixedComplementarity(`no profit[${sector}]`, unitCost.ge(price[sector]), output[sector]);

  const byFirms = sum(inputs, ({ from, to, euros }) =>
    from === sector ? paid(to, euros).div(price[sector]) : 0,
  );
  const byHouseholds = sum(basket, (item) => (item.sector === sector ? item.bought : 0));
  const demand = sum([byFirms, byHouseholds, government]);
  model.mixedComplementarity(`market[${sector}]`, output[sector].ge(demand), price[sector]);

  const capital = expr`${paid(sector, profits + tax)} / (${rent} * (1 + ${rate}))`;
  return { labour: paid(sector, wages).div(wage), capital, tax: prod([rate, rent, capital]) };
});

const [labour, capital] = [sum(households, (h) => h.wages), sum(households, (h) => h.profits)];
model.mixedComplementarity("labour", labour.ge(sum(factors, (f) => f.labour)), wage);
model.mixedComplementarity("capital", capital.ge(sum(factors, (f) => f.capital)), rent);
const receipts = expr`${sum(factors, (f) => f.tax)} + ${vat} / (1 + ${vat}) * ${sum(income)}`;
const purchases = sum(sectors, (s) => price[s.sector].mul(s.government));
model.mixedComplementarity("government", receipts.eq(purchases), vat);

// Only relative prices are determined. Without this line, model.check() says so.
wage.fix(1);

/** The equivalent variation: the gift of euros that would have been as good as the reform. */
function gainOf(household: string): Expr {
  const own = basket.filter((item) => item.household === household);
  const utility = prod(own, ({ bought, euros, share }) => bought.div(euros).pow(share));
  return utility.sub(1).mul(budget[household]);
}

async function main(): Promise<void> {
  for (const finding of model.check()) console.log(finding);
  const results = CUTS.map((share) => {
    cut.set(share);
    const result = model.solve();
    if (result.status !== "solved") throw new Error(`With a cut of ${share}: ${result.message}`);
    return result;
  });

  const gains = Object.fromEntries(
    people.map((name) => [`${name} incomes gain, € million`, gainOf(name).div(1e6)]),
  );
  const shown = { cut, "VAT, %": vat.mul(100), ...gains };
  const rounded = (row: Record<string, number>): object =>
    Object.fromEntries(Object.entries(row).map(([name, value]) => [name, Number(value.toFixed(1)) + 0]));
  console.table(results.map((result) => rounded(result.value(shown))));

  const title = "Who gains from the reform";
  writeFileSync("tax-reform.svg", await plotSweep(results, cut, gains, { title }));
  writeFileSync("tax-reform.csv", sweepCsv(results));
  console.log("Wrote tax-reform.svg and tax-reform.csv.");
}

void main();

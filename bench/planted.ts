// Runs the planted-answer suite at length: npm run bench:planted -- [FIRST_SEED] [COUNT] [PATTERN]
// ORTHANT names the folder of another build to judge, such as an earlier release.
import { createRequire } from "node:module";
import { resolve } from "node:path";
import * as present from "../dsl";
import { FAMILIES } from "../test/planted/generator/families";
import { labelOf, type Library, run, trialsOf } from "../test/planted/generator/trial";

async function main([first = "1", count = "50", pattern = ""]: string[]): Promise<void> {
  const other = process.env.ORTHANT;
  const library: Library = other ? createRequire(__filename)(resolve(other)) : present;
  const totals = { right: 0, wrong: 0, "gave up": 0 };
  for (let seed = Number(first); seed < Number(first) + Number(count); seed++) {
    for (const trial of Object.keys(FAMILIES).flatMap((family) => trialsOf(family, seed))) {
      if (!new RegExp(pattern).test(labelOf(trial))) continue;
      const { kind, why } = await run(library, trial);
      totals[kind]++;
      if (why) console.log(`${kind}: ${labelOf(trial)}: ${why}`);
    }
  }
  console.log(`${totals.right} right, ${totals.wrong} wrong, ${totals["gave up"]} gave up`);
  process.exitCode = totals.wrong > 0 ? 1 : 0;
}

void main(process.argv.slice(2));

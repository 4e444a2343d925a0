import { it } from "vitest";
import { Monitor } from "../../src/core/monitor";
import { runSync } from "../../src/core/steps";
import { Path } from "../../src/engine/path";
import type { Box } from "../../src/engine/sides";
import { expectClose } from "../support/solved";
import { bowl, FREE, programOf } from "./programs";

it("makes room for a box with more bounds than its last run had", () => {
  const program = programOf({ bounds: [FREE, FREE, FREE], objective: bowl([3, -4, 0.5]) });
  const path = new Path(program);
  const within = (box: Box) => {
    const start = { phase: "path", pairs: "ignored", x: new Float64Array(3), box, nu: 0.1, mu: 0 } as const;
    return runSync(path.follow(start, 1e-10, new Monitor({}))).x;
  };
  const cube = { lower: Float64Array.of(-1, -1, -1), upper: Float64Array.of(1, 1, 1) };
  expectClose(within(program), [3, -4, 0.5], 1e-9);
  expectClose(within(cube), [1, -1, 0.5], 1e-9);
  expectClose(within(program), [3, -4, 0.5], 1e-9);
});

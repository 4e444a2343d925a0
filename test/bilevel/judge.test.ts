import { it } from "vitest";
import { type BilevelProblem, judge } from "../../bench/basblib-judge";
import { expectClose } from "../support/solved";

const problem: BilevelProblem = {
  name: "circle",
  class: "NLP-NLP",
  leader: {
    vars: [{ name: "x", lower: 0, upper: 4 }],
    objective: "-x^2 + exp(y2)/2",
    constraints: ["x <= 3"],
  },
  follower: {
    vars: ["y1", "y2"].map((name) => ({ name, lower: -2, upper: 2 })),
    objective: "y1",
    constraints: ["y1^2 + y2^2 == x"],
  },
  best: { leader: -8.5 },
  followerConvex: false,
};

it("the benchmark's judge tells a follower's maximum from its minimum", () => {
  expectClose(judge(problem, [1, 1, 0]), { objective: -0.5, violation: 0, gain: 2 });
  expectClose(judge(problem, [1, -1, 0]), { objective: -0.5, violation: 0, gain: 0 });
  expectClose(judge(problem, [4, -2, 0]).violation, 1);
});

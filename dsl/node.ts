export { type Scenario, type StartPoint } from "./sweep/scenarios";
export { sweep, type SweepOptions, type SweepQueue, sweepStarts } from "./sweep/sweep";
export { sweepCsv } from "./sweep/csv";

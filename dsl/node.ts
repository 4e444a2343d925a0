export { type Scenario, type StartPoint } from "./scenarios";
export { sweep, type SweepOptions, type SweepQueue, sweepStarts } from "./sweep";

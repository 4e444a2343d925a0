import type { Attempt, Grade, Measurement } from "./measure";
import { PHASE_COLUMNS, phaseTimes } from "./phases";
import { figure, type Row, table } from "./table";

const SIZES = [
  { label: "up to 60", from: 0, to: 60 },
  { label: "61 to 300", from: 61, to: 300 },
  { label: "above 300", from: 301, to: Infinity },
  { label: "all", from: 0, to: Infinity },
];
const GRADES: readonly Grade[] = ["best", "feasible", "failed", "false-success"];

function mean(values: readonly number[]): number {
  return values.reduce((a, b) => a + b, 0) / values.length;
}

function bySize(all: readonly Measurement[], header: Row, row: (group: Measurement[]) => Row): string {
  const rows = SIZES.flatMap(({ label, from, to }) => {
    const group = all.filter(({ entry }) => from <= entry.variables && entry.variables <= to);
    return group.length > 0 ? [[label, ...row(group)]] : [];
  });
  return table(["Variables", ...header], rows);
}

function grades(all: readonly Measurement[]): string {
  const counts = (attempts: Attempt[]): string =>
    GRADES.map((grade) => attempts.filter((attempt) => attempt.grade === grade).length).join(" / ");
  return bySize(all, ["Models", "orthant", "Ipopt"], (group) => [
    group.length,
    counts(group.map(({ ours }) => ours)),
    counts(group.map(({ peer }) => peer)),
  ]);
}

function times(all: readonly Measurement[], kind: "seconds" | "process"): string {
  return bySize(all, ["Both best", "orthant ms", "Ipopt ms", "Ipopt / orthant"], (group) => {
    const both = group.filter(({ ours, peer }) => ours.grade === "best" && peer.grade === "best");
    const [ours, peer] = (["ours", "peer"] as const).map(
      (solver) => 1000 * Math.exp(mean(both.map((m) => Math.log(m[solver][kind])))),
    );
    return [both.length, figure(ours), figure(peer), figure(peer / ours)];
  });
}

/** Every model counts alike, so that one long solve does not hide where the others spend their time. */
function phases(all: readonly Measurement[]): string {
  return bySize(all, PHASE_COLUMNS, (group) => {
    const shares = group.map(({ ours }) => phaseTimes(ours).map((time) => time / (10 * ours.seconds)));
    return PHASE_COLUMNS.map((_, k) => `${mean(shares.map((share) => share[k])).toFixed(0)}%`);
  });
}

export function summary(all: readonly Measurement[]): string {
  const isProfiled = all.some(({ ours }) => Object.keys(ours.profile).length > 0);
  return [
    `Answers (${GRADES.join(" / ")})`,
    grades(all),
    "Solve times, geometric means",
    times(all, "seconds"),
    "Whole-process times, geometric means",
    times(all, "process"),
    ...(isProfiled ? ["Mean share of orthant's time by phase", phases(all)] : []),
  ].join("\n\n");
}

/** One line for each model. Times are in milliseconds. */
export function csv(all: readonly Measurement[]): string {
  const titles = (solver: string): Row =>
    ["class", "iterations", "ms", "process_ms"].map((t) => `${solver}_${t}`);
  const cells = (a: Attempt): Row => [
    a.grade,
    a.iterations,
    figure(1000 * a.seconds),
    figure(1000 * a.process),
  ];
  const rows = all.map(({ entry, ours, peer }) => [
    `"${entry.name.replaceAll('"', '""')}"`,
    entry.variables,
    ...cells(ours),
    ...cells(peer),
    ...phaseTimes(ours).map(figure),
  ]);
  const header = ["name", "variables", ...titles("orthant"), ...titles("ipopt"), ...PHASE_COLUMNS];
  return [header, ...rows].map((row) => `${row.join(",")}\n`).join("");
}

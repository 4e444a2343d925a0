import { cpus } from "node:os";

export type Row = readonly (string | number)[];

/** A Markdown table whose columns line up in a terminal too. */
export function table(header: Row, rows: readonly Row[]): string {
  const cells = [header, ...rows].map((row) => row.map(String));
  const widths = header.map((_, j) => Math.max(3, ...cells.map((row) => row[j].length)));
  cells.splice(
    1,
    0,
    widths.map((width) => "-".repeat(width)),
  );
  return cells.map((row) => `| ${row.map((cell, j) => cell.padEnd(widths[j])).join(" | ")} |`).join("\n");
}

/** Three significant digits, or a dash for what was not measured. */
export function figure(value: number): string {
  return Number.isFinite(value) ? String(Number(value.toPrecision(3))) : "-";
}

export function machine(): string {
  return `${cpus()[0]?.model.trim() ?? "Unknown processor"}, ${cpus().length} cores, Node ${process.version}`;
}

/** Keeps a quoted value to about half a line. */
const QUOTE_LENGTH = 40;

/** A value from a file or an option, as a message shows it. */
export function shown(value: unknown): string {
  if (typeof value === "string")
    return JSON.stringify(value.length > QUOTE_LENGTH ? `${value.slice(0, QUOTE_LENGTH)}…` : value);
  if (typeof value === "function") return "a function";
  if (typeof value !== "object" || value === null) return String(value);
  return Array.isArray(value) ? "an array" : "an object";
}

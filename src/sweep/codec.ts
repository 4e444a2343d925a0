import { isFloat64Array } from "node:util/types";

/** JSON text that keeps what JSON loses of an Outcome: Float64Arrays, infinities, NaN and −0. */
export function encode(data: unknown): string {
  return JSON.stringify(data, (_, value: unknown) => {
    if (isFloat64Array(value)) {
      return { $float64: Buffer.from(value.buffer, value.byteOffset, value.byteLength).toString("base64") };
    }
    if (Object.is(value, -0)) return { $number: "-0" };
    return typeof value === "number" && !Number.isFinite(value) ? { $number: String(value) } : value;
  });
}

export function decode(text: string): unknown {
  return JSON.parse(text, (_, value: { $float64?: string; $number?: string } | null) => {
    // Copied, since a small Buffer lies in a shared pool at an offset that need not suit a Float64Array.
    if (value?.$float64 !== undefined)
      return new Float64Array(Uint8Array.from(Buffer.from(value.$float64, "base64")).buffer);
    return value?.$number === undefined ? value : Number(value.$number);
  });
}

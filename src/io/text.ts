/** The encoding of text that is not UTF-8, by its byte-order mark or by the zero byte beside a first ASCII letter. */
function wideEncoding(bytes: Uint8Array): string | undefined {
  const [a, b] = bytes;
  if ((a === 0xff && b === 0xfe) || (a > 0 && b === 0)) return "utf-16le";
  if ((a === 0xfe && b === 0xff) || (a === 0 && b > 0)) return "utf-16be";
  return undefined;
}

/** A file's bytes without a byte-order mark, and with UTF-16 (which PowerShell writes) turned into UTF-8. */
export function plainBytes(input: string | Uint8Array): Uint8Array {
  if (typeof input === "string") return new TextEncoder().encode(input.replace(/^\uFEFF/, ""));
  const wide = wideEncoding(input);
  if (wide) return new TextEncoder().encode(new TextDecoder(wide).decode(input));
  return input[0] === 0xef && input[1] === 0xbb && input[2] === 0xbf ? input.subarray(3) : input;
}

/** A file's text, and the first line that is neither UTF-8 nor UTF-16, if there is one. */
export function decodeText(input: Uint8Array): { text: string; foreignLine?: number } {
  const bytes = plainBytes(input);
  try {
    return { text: new TextDecoder("utf-8", { fatal: true }).decode(bytes) };
  } catch {
    const lines = new TextDecoder().decode(bytes).split("\n");
    const foreignLine = lines.findIndex((line) => line.includes("\uFFFD")) + 1;
    return { text: new TextDecoder("latin1").decode(bytes), foreignLine };
  }
}

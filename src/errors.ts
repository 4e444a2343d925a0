/** Users' text on one line, and without the control characters that steer a terminal or reverse the text. */
export function printable(text: string): string {
  return text.replace(/[\p{Cc}\u2028-\u202e\u2066-\u2069]/gu, " ");
}

/** A mistake in a model, a file or an option. What the solver finds out is a status, never an error. */
export class ModelError extends Error {
  override name = "ModelError";

  /** @internal */
  constructor(message: string = "", options?: ErrorOptions) {
    super(message.split("\n").map(printable).join("\n"), options);
  }
}

/** What to throw when loading optional packages has failed. `feature` is plural, as in "Pictures". */
export function loadError(error: unknown, feature: string, packages: string): unknown {
  if (!String((error as { code?: string }).code).endsWith("MODULE_NOT_FOUND")) return error;
  return new ModelError(`${feature} need optional packages. Run: npm install ${packages}`, { cause: error });
}

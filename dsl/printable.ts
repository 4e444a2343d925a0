import { DESCRIBE } from "./checks";

/** A Jupyter display: one content for each MIME type. */
export type MimeBundle = Record<string, string>;

const NODE_INSPECT: unique symbol = Symbol.for("nodejs.util.inspect.custom");
const DENO_JUPYTER: unique symbol = Symbol.for("Jupyter.display");

/** Makes an object show as its `toString` in the REPL, and as its `mimeBundle` in a notebook. */
export abstract class Printable {
  abstract toString(): string;

  /** @internal */
  abstract [DESCRIBE](): string;

  /** @internal */
  protected mimeBundle(): MimeBundle {
    return { "text/plain": this.toString() };
  }

  /** @internal */
  [NODE_INSPECT](): string {
    return this.toString();
  }

  /** @internal */
  [DENO_JUPYTER](): MimeBundle {
    return this.mimeBundle();
  }

  /** @internal The hook of the IJavascript and ITypescript kernels. */
  _toMime(): MimeBundle {
    return this.mimeBundle();
  }
}

/** A Printable that is mathematics. */
export abstract class Typeset extends Printable {
  /** LaTeX for math mode, without delimiters. */
  abstract toLatex(): string;

  /** @internal `JSON.stringify` would otherwise walk through the whole model. */
  toJSON(): unknown {
    return this.toString();
  }

  /** @internal */
  protected override mimeBundle(): MimeBundle {
    return { ...super.mimeBundle(), "text/latex": `$$${this.toLatex()}$$` };
  }
}

import { fstatSync, writeSync } from "node:fs";

/** How long to wait for the reader of a full pipe. */
const PAUSE_MILLISECONDS = 1;

/** Standard output or error. Only a terminal gets Node's stream, which takes longer to load than a small solve. */
export class Output {
  private readonly terminal: NodeJS.WriteStream | undefined;

  constructor(private readonly descriptor: 1 | 2) {
    if (fstatSync(descriptor).isCharacterDevice()) {
      this.terminal = descriptor === 1 ? process.stdout : process.stderr;
    }
  }

  /** 0 for a terminal that does not tell, and undefined for anything else. */
  get columns(): number | undefined {
    return this.terminal?.isTTY ? this.terminal.columns || 0 : undefined;
  }

  readonly write = (text: string): void => {
    if (this.terminal) return void this.terminal.write(text);
    for (let rest = Buffer.from(text); rest.length > 0;) {
      try {
        rest = rest.subarray(writeSync(this.descriptor, rest));
      } catch (error) {
        const { code } = error as NodeJS.ErrnoException;
        // A reader such as `head` may leave early. The files are still written, and the exit code still holds.
        if (code === "EPIPE" || code === "EOF") return;
        if (code !== "EAGAIN") throw error;
        Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, PAUSE_MILLISECONDS);
      }
    }
  };

  flush(): Promise<unknown> {
    return new Promise((resolve) => (this.terminal ? this.terminal.write("", resolve) : resolve(undefined)));
  }
}

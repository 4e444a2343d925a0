/** All that the command knows of its process, so that it can also run inside another. */
export interface Host {
  out(text: string): void;
  err(text: string): void;
  /** The width of the terminal that standard error goes to, if it goes to one. */
  readonly columns?: number;
  readonly env: Readonly<Record<string, string | undefined>>;
  /** Seconds since the command was started. */
  uptime(): number;
  /** From now on Ctrl-C aborts the signal and does not end the process. */
  catchInterrupt(): AbortSignal;
}

export enum ExitCode {
  Success = 0,
  NotSolved = 1,
  BadInput = 2,
}

import { INTERIOR } from "../settings";

/** Spares the cost of something that helps in some stretches of a path and fails throughout others. */
export class Backoff {
  /** The chances since it last worked, whether they were taken or not. */
  private misses = 0;

  /** `patience` is the number of failures in a row that it takes. */
  constructor(private readonly patience: number) {}

  get isDue(): boolean {
    return this.misses < this.patience || this.misses % INTERIOR.unshiftedInterval === 0;
  }

  /** To be called at every chance. */
  note(hasWorked: boolean): void {
    this.misses = hasWorked ? 0 : this.misses + 1;
  }

  reset(): void {
    this.misses = 0;
  }
}

/** Below this many bytes, making a buffer costs more than using it, so small arrays share one. */
const CHUNK_BYTES = 8192;

/** Hands out zeroed typed arrays. Arrays from one arena should be dropped at about the same time. */
export class Arena {
  private buffer: ArrayBuffer | undefined;
  private used = 0;

  ints(length: number): Int32Array {
    if (4 * length > CHUNK_BYTES / 2) return new Int32Array(length);
    const offset = this.claim(8 * ((length + 1) >> 1));
    return new Int32Array(this.buffer!, offset, length);
  }

  floats(length: number): Float64Array {
    if (8 * length > CHUNK_BYTES / 2) return new Float64Array(length);
    const offset = this.claim(8 * length);
    return new Float64Array(this.buffer!, offset, length);
  }

  private claim(bytes: number): number {
    if (!this.buffer || this.used + bytes > CHUNK_BYTES) {
      this.buffer = new ArrayBuffer(CHUNK_BYTES);
      this.used = 0;
    }
    this.used += bytes;
    return this.used - bytes;
  }
}

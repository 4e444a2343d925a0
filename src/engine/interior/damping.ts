/** A step that needed this many halvings came from a model that is not to be trusted so far. */
const POOR_STEP = 2;
const RISE = 3;
/** After a good step δ falls, each time faster, and at this rate it drops to 0 so that convergence is quadratic. */
const FIRST_FALL = 3;
const ACCELERATION = 1.5;
const LAST_FALL = 100;

/** The δ to try first at the next iteration. It acts as a trust region, and saves factorisations that would fail. */
export class Damping {
  shift = 0;
  private fall = FIRST_FALL;

  /** `used` is the δ of the last step, and `curvature` the model's own along that step. */
  update(used: number, halvings: number, curvature: number): void {
    if (used > this.shift || halvings >= POOR_STEP) this.fall = FIRST_FALL;
    if (halvings >= POOR_STEP) this.shift = Math.max(RISE * used, curvature > 0 ? curvature : 0);
    else {
      this.shift = this.fall > LAST_FALL ? 0 : used / this.fall;
      this.fall *= ACCELERATION;
    }
  }
}

/** A mistake in a model, a file or an option. What the solver finds out is a status, never an error. */
export class ModelError extends Error {
  override name = "ModelError";
}

/** Short-lived arrays that are cheap to make, for the verifier, which imports from this folder alone. */
export { copyOf, floats } from "../wasm/storage";

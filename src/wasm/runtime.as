// All that is needed of a runtime: where `new` gets its memory.
import { allocate } from "./machine";

@global
function __alloc(bytes: usize): usize {
  return allocate(bytes);
}

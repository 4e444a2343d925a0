/** What every module exports, for its host to make arrays with. */
export { bytes as newBytes, floats as newFloats, ints as newInts, mark, release } from "./machine";

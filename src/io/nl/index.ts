export type { NameFiles } from "./names";
export { type NlFile, readNl } from "./read";
export { writeNl } from "./write";

export type { NameFiles } from "./names";
export { type NlFile, readNl } from "./read";
export { type NlTexts, writeNl, writeNlFiles } from "./write";

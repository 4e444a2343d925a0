const ENTITIES: Readonly<Record<string, string>> = { "&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;" };

/** Control characters and lone surrogates, which XML forbids even as entities. */
const NOT_XML = /[^\t\n\r\x20-\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/gu;

/** Text that is safe in HTML and XML, between tags or in a double-quoted attribute. */
export function escapeMarkup(text: string): string {
  return text.replace(/[&<>"]/g, (character) => ENTITIES[character]).replace(NOT_XML, "\ufffd");
}

/** A node as XML. `outerHTML` follows HTML's rules, which an .svg file does not allow. */
export function toXml(node: ChildNode): string {
  if (node.nodeType === node.TEXT_NODE) return escapeMarkup(node.textContent ?? "");
  const { localName, attributes, childNodes } = node as Element;
  const pairs = Array.from(attributes, ({ name, value }) => ` ${name}="${escapeMarkup(value)}"`);
  return `<${localName}${pairs.join("")}>${Array.from(childNodes, toXml).join("")}</${localName}>`;
}

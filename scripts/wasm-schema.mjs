// Reads from portable source what src/wasm/records.ts must know to pass its records to WebAssembly and back.
import ts from "typescript";

/** The signatures of the functions in `exported`, and the layout of each interface that they mention. */
export function schemaOf(sources, exported) {
  const declarations = new Map();
  for (const text of sources) {
    for (const node of ts.createSourceFile("", text, ts.ScriptTarget.Latest, true).statements) {
      const isWanted = ts.isFunctionDeclaration(node) && exported.includes(node.name.text);
      if (!isWanted && !ts.isInterfaceDeclaration(node)) continue;
      if (declarations.has(node.name.text)) throw new Error(`${node.name.text} is declared twice.`);
      declarations.set(node.name.text, node);
    }
  }

  const records = {};
  function typeOf(node) {
    const type = node.type.getText();
    if (declarations.has(type)) records[type] ??= layoutOf(declarations.get(type));
    return type;
  }
  // AssemblyScript keeps the fields in order, and aligns each to its own size.
  function layoutOf({ members }) {
    let bytes = 0;
    const fields = members.map((member) => {
      const type = typeOf(member);
      if (type === "boolean") throw new Error(`Make the field ${member.name.text} an int.`);
      const size = type === "number" ? 8 : 4;
      const offset = size * Math.ceil(bytes / size);
      bytes = offset + size;
      return { name: member.name.text, type, offset };
    });
    return { bytes, fields };
  }
  const signatures = exported
    .filter((name) => declarations.has(name))
    .map((name) => {
      const node = declarations.get(name);
      return [name, { parameters: node.parameters.map(typeOf), result: typeOf(node) }];
    });
  return { functions: Object.fromEntries(signatures), records };
}

// Translates portable TypeScript to AssemblyScript on its syntax tree. What has no faithful translation is refused.
import ts from "typescript";

/** The types of fields that are numbers. Any other field holds an address. */
const NUMERIC = ["number", "int", "boolean"];

/** The source of one file in AssemblyScript. Lines keep their numbers, so the compiler's errors point to the original. */
export function translate(name, source) {
  const file = ts.createSourceFile(name, source, ts.ScriptTarget.Latest, true);
  const refuse = (node, what) => {
    const { line } = file.getLineAndCharacterOfPosition(node.getStart());
    throw new Error(`${name}:${line + 1}: portable code cannot have ${what}.`);
  };

  /** The text of a node, with its children translated. */
  function copy(node) {
    let [text, from] = ["", node.getStart()];
    ts.forEachChild(node, (child) => {
      text += source.slice(from, child.getStart()) + translated(child);
      from = child.end;
    });
    return text + source.slice(from, node.end);
  }

  function translated(node) {
    const isInline = node.jsDoc?.at(-1).tags?.some(({ tagName }) => tagName.text === "inline");
    const text = (isInline ? "@inline " : "") + (rewritten(node) ?? copy(node));
    return text + "\n".repeat(node.getText().split("\n").length - text.split("\n").length);
  }

  function rewritten(node) {
    // AssemblyScript has no `import type`.
    if (ts.isImportClause(node)) return copy(node.namedBindings ?? refuse(node, "a default import"));
    if (ts.isImportSpecifier(node))
      return source.slice((node.propertyName ?? node.name).getStart(), node.end);
    // Objects live in the arena, with no header for a garbage collector.
    if (ts.isClassDeclaration(node)) return `@unmanaged ${copy(node)}`;
    if (ts.isInterfaceDeclaration(node)) return recordClass(node);
    if (ts.isVariableDeclaration(node) && !ts.isIdentifier(node.name)) return fieldReads(node);
    if (ts.isVariableStatement(node)) return settingsNamespace(node);
    if (ts.isArrowFunction(node) || ts.isFunctionExpression(node)) refuse(node, "a closure");
    return undefined;
  }

  /** Only a class can type an object literal there. Its fields need initial values. */
  function recordClass(node) {
    if (node.heritageClauses || node.typeParameters)
      refuse(node, "an interface that is generic or extends another");
    const fields = node.members.map((member) => {
      if (!ts.isPropertySignature(member) || member.questionToken)
        refuse(member, "an optional field or a method");
      const type = member.type.getText();
      return `${member.name.text}: ${type}${NUMERIC.includes(type) ? "" : ` = changetype<${type}>(0)`};`;
    });
    return `@unmanaged ${node.modifiers ? "export " : ""}class ${node.name.text} { ${fields.join(" ")} }`;
  }

  /** `{ a, b } = owner` reads the owner once for each field, so the owner must be free of side effects. */
  function fieldReads({ name: pattern, initializer }) {
    const isPath = (node) =>
      ts.isPropertyAccessExpression(node)
        ? isPath(node.expression)
        : ts.isIdentifier(node) || node.getText() === "this";
    if (!ts.isObjectBindingPattern(pattern) || !initializer || !isPath(initializer))
      refuse(pattern, "destructuring other than `{ a, b } = name`");
    const reads = pattern.elements.map((element) => {
      if (element.getText() !== element.name.text)
        refuse(element, "a renamed, nested, default or rest binding");
      return `${element.name.text} = ${initializer.getText()}.${element.name.text}`;
    });
    return reads.join(", ");
  }

  /** A group of settings, `export const NAME = { … } as const`, becomes a namespace of its numbers, all floats. */
  function settingsNamespace(node) {
    const [{ name: group, initializer }] = node.declarationList.declarations;
    if (!initializer || !ts.isAsExpression(initializer) || !ts.isConstTypeReference(initializer.type))
      return undefined;
    const numbers = initializer.expression.properties
      .filter((property) => ts.isNumericLiteral(property.initializer))
      .map((property) => `export const ${property.name.text}: f64 = ${property.initializer.getText()};`);
    return `export namespace ${group.text} { ${numbers.join(" ")} }`;
  }

  return source.slice(0, file.getStart()) + copy(file);
}

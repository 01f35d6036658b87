import { type ESTree, parseSync } from "vite";
import { INLINE_TAGS, wordsIn } from "../../shared/language/prose.ts";

type Node = ESTree.Node;

/** Stands for a value while a message is put together. */
const HOLE = "\u0000";
const MOST_VARIANTS = 8;
/** Under these names even a single word in lower case is shown to the user. */
const SHOWN = /(^|[a-z-])(label|title|noun|plural|words?|what|problem|reason|verb|placeholder|message|hint|help)s?$/i;
const NEVER_SHOWN =
  /^(className|styles?|d|id|key|rel|type|role|path|variant|color|transform|viewBox|flex|sandbox|data-.*|.*shortcuts?)$/;
const NO_TEXT_CALLS =
  /^(startsWith|endsWith|includes|split|indexOf|querySelector(All)?|matchMedia|matches|closest|RegExp|Error|describe|regex)$/;
/** Markup, braces, a function of CSS, a content security policy, a regular expression. */
const CODE = /<\/?[a-z]+[ >]|[{}]|^(var|calc|color-mix)\(|^[a-z]+-(src|uri|action|ancestors) |\(\?:/;
/** Like `$AA7C<channel>R<type>`. The names of its fields are shown. */
const DCON_SYNTAX = /^[$#@~%\0][^\s<]*<|^<[a-z ]+(:[^>]+)?>$/;
const FIELD = /<([a-z ]+)[:>]/g;
/** Like `AI3 temperature offset`. Its words alone head a column of channels. */
const CHANNEL_LABEL = /^AI\0 ([a-z]+(?: [a-z]+)?)$/;
/** Marks a statement or an expression whose literals are all shown, or none. */
const MARK = /^\s*(not )?translated\b/;

function childrenOf(node: Node): Node[] {
  return Object.values(node)
    .flat()
    .filter((value): value is Node => typeof value?.type === "string");
}

function nameOf(node: Node | null | undefined): string {
  if (node?.type === "Identifier" || node?.type === "JSXIdentifier") return node.name;
  if (node?.type === "MemberExpression") return nameOf(node.property);
  return node?.type === "Literal" ? String(node.value) : "";
}

/** JSX drops the white space around line breaks. */
function jsxText(raw: string): string {
  const entities: Record<string, string> = { amp: "&", lt: "<", gt: ">", quot: '"', apos: "'", nbsp: "\u00a0" };
  return raw
    .replace(/^\s*\n\s*|\s*\n\s*$/g, "")
    .replace(/\s*\n\s*/g, " ")
    .replace(/&(\w+);/g, (whole, name: string) => entities[name] ?? whole);
}

function numbered(variant: string): string {
  let count = 0;
  return variant
    .replace(new RegExp(`${HOLE}(\\s*${HOLE})*`, "g"), () => `{${count++}}`)
    .replace(/^[\s,;:·]+|[\s,;:·]+$/g, "")
    .replace(/ {2,}/g, " ");
}

/** The English messages of one source file, with `{0}`, `{1}`… for their values. */
export function messagesIn(fileName: string, source: string): string[] {
  const { program, comments } = parseSync(fileName, source, { preserveParens: false });
  const marks = new Map<number, boolean>();
  for (const { value, end } of comments) {
    const mark = MARK.exec(value);
    if (mark) marks.set(end + source.slice(end).search(/\S/), !mark[1]);
  }
  const found = new Set<string>();

  function add(variants: readonly string[], shown: boolean): void {
    for (const variant of variants) {
      for (const [, field = ""] of DCON_SYNTAX.test(variant) ? variant.matchAll(FIELD) : []) found.add(field);
      for (const line of CODE.test(variant) ? [] : variant.split("\n")) {
        // A word with a number at its end, like `Counter0`, is the name of a terminal.
        const words = wordsIn(
          line.replace(/\0/g, (_, index: number) => (/[a-z]/.test(line[index - 1] ?? "") ? "0" : " ")),
        );
        const readsAsProse = /\s/.test(line) || /^[A-Z]/.test(words[0] ?? "");
        if (words.length > 0 && (shown || readsAsProse)) found.add(numbered(line));
        const [, heading] = CHANNEL_LABEL.exec(line) ?? [];
        if (heading) found.add(heading);
      }
    }
  }

  /** A choice between literals makes one message for each, so that translators get whole sentences. */
  function variantsOf(node: Node): string[] {
    if (node.type === "Literal" && typeof node.value === "string") return [node.value];
    if (node.type === "JSXText") return [jsxText(node.value)];
    if (node.type === "JSXExpressionContainer") {
      return node.expression.type === "JSXEmptyExpression" ? [""] : variantsOf(node.expression);
    }
    if (node.type === "TemplateLiteral") {
      return combined(
        node.quasis.flatMap(({ value }, index) => {
          const expression = node.expressions[index];
          return [[value.cooked ?? ""], expression ? variantsOf(expression) : [""]];
        }),
      );
    }
    if (node.type === "BinaryExpression" && node.operator === "+")
      return combined([node.left, node.right].map(variantsOf));
    if (node.type === "ConditionalExpression") {
      visit(node.test, false);
      return [...new Set([node.consequent, node.alternate].flatMap(variantsOf))];
    }
    if (node.type === "LogicalExpression" && node.operator === "&&") {
      visit(node.left, false);
      const right = variantsOf(node.right);
      return right.every((variant) => variant === HOLE) ? right : ["", ...right];
    }
    visit(node, node.type === "LogicalExpression");
    return [HOLE];
  }

  /** The choices that would make too many messages become values, and messages of their own. */
  function combined(parts: string[][]): string[] {
    const count = (): number => parts.reduce((product, part) => product * part.length, 1);
    const lengthOf = (part: string[]): number => (part.length > 1 ? Math.max(...part.map(({ length }) => length)) : 0);
    for (const part of parts.toSorted((left, right) => lengthOf(right) - lengthOf(left))) {
      // So does a sentence that is added or left out.
      const isSentence = part.length > 1 && part.every((variant) => /^\s*([A-Z\0].*[.?])?\s*$/s.test(variant));
      if (part.length < 2 || (count() <= MOST_VARIANTS && !isSentence)) continue;
      add(part, true);
      const [before, after] = [/^\s/, /\s$/].map((space) => (part.some((variant) => space.test(variant)) ? " " : ""));
      parts[parts.indexOf(part)] = [before + HOLE + after];
    }
    return parts.reduce((starts, part) => starts.flatMap((start) => part.map((variant) => start + variant)), [""]);
  }

  function visitChildren(children: readonly Node[]): void {
    const isElement = (child: Node): boolean => child.type === "JSXElement" || child.type === "JSXFragment";
    const isRich = children.some(
      (child) => child.type === "JSXElement" && INLINE_TAGS.has(nameOf(child.openingElement.name)),
    );
    const runs: string[][][] = [[]];
    for (const child of children) {
      const variants = variantsOf(child);
      if (isElement(child) && !isRich) runs.push([]);
      else runs.at(-1)?.push(variants);
    }
    for (const run of runs) add(combined(run), true);
  }

  function visit(node: Node, shown: boolean): void {
    const mark = marks.get(node.start);
    if (mark === false || /^(Import|TS(?!As|Satisfies|NonNull))|^ExportAll/.test(node.type)) return;
    const isShown = shown || mark === true;
    const each = (nodes: readonly (Node | null | undefined)[], areShown = isShown): void => {
      for (const child of nodes) if (child) visit(child, areShown);
    };
    switch (node.type) {
      case "Literal":
        if (typeof node.value === "string") add([node.value], isShown);
        return;
      case "TemplateLiteral":
        add(variantsOf(node), isShown);
        return;
      case "BinaryExpression":
        if (node.operator === "+") {
          add(variantsOf(node), isShown);
          return;
        }
        each(
          [node.left, node.right].filter(({ type }) => type !== "Literal"),
          false,
        );
        return;
      case "JSXElement":
      case "JSXFragment":
        if (node.type === "JSXElement") each(node.openingElement.attributes, false);
        visitChildren(node.children);
        return;
      case "JSXAttribute":
      case "Property":
      case "VariableDeclarator": {
        const [name, value] =
          node.type === "VariableDeclarator"
            ? [node.id, node.init]
            : [node.type === "Property" ? node.key : node.name, node.value];
        const isChoiceValue = node.type === "Property" && nameOf(name) === "value";
        if (!NEVER_SHOWN.test(nameOf(name))) each([value], SHOWN.test(nameOf(name)) || (isShown && !isChoiceValue));
        return;
      }
      case "SwitchCase":
        each(node.consequent);
        return;
      case "MemberExpression":
        each([node.object]);
        return;
      case "CallExpression":
      case "NewExpression": {
        const [, noun, plural] = node.arguments;
        if (nameOf(node.callee) === "count" && noun && noun.type !== "SpreadElement") {
          const nouns = variantsOf(noun);
          const plurals = plural ? variantsOf(plural) : nouns.map((one) => `${one}s`);
          add(
            [...nouns, ...plurals].map((word) => `${HOLE} ${word}`),
            true,
          );
          return;
        }
        each([node.callee]);
        const [separator] = node.arguments;
        if (nameOf(node.callee) === "join" && separator?.type === "Literal") {
          add([`${HOLE}${separator.value}${HOLE}`], false);
          return;
        }
        if (!NO_TEXT_CALLS.test(nameOf(node.callee))) each(node.arguments, mark === true);
        return;
      }
      default:
        each(childrenOf(node), isShown && !/Function|Statement$/.test(node.type) ? true : mark === true);
    }
  }

  visit(program, false);
  return [...found];
}

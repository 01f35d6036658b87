import { createElement, Fragment, isValidElement, type ReactNode } from "react";
import { INLINE_TAGS } from "../../../shared/language/prose.ts";
import type { Translator } from "../../../shared/language/translator.ts";

export type Props = Record<string, unknown>;

const TEXT_ATTRIBUTES = ["title", "placeholder", "alt", "label", "aria-label", "aria-valuetext", "aria-description"];
/** Their content is data, or what the user typed. */
const VERBATIM_TAGS = new Set(["style", "textarea", "code", "kbd", "pre", "samp"]);
/** The place of an element within a sentence, from the private use area. */
const FIRST_MARK = 0xe000;
const MARK = /([\ue000-\ue0ff])/;

const isText = (child: unknown): child is string | number => typeof child === "string" || typeof child === "number";
const isNothing = (child: unknown): boolean => child == null || typeof child === "boolean";
const isInline = (child: unknown): boolean => isValidElement(child) && INLINE_TAGS.has(child.type as string);

/** A sentence with elements in it, such as bold words, which the translation may put in another order. */
function asSentence(children: readonly unknown[], translator: Translator): ReactNode[] | undefined {
  if (children.length > 0xff || !children.some(isInline)) return undefined;
  const marked = children.map((child, index) =>
    isText(child) ? child : isNothing(child) ? "" : String.fromCharCode(FIRST_MARK + index),
  );
  const text = marked.join("");
  return translator
    .translateWhole(text)
    ?.split(MARK)
    .map((part) => {
      const index = part.charCodeAt(0) - FIRST_MARK;
      return MARK.test(part) ? createElement(Fragment, { key: index }, children[index] as ReactNode) : part;
    });
}

/** Neighbouring texts are one message. Every element keeps its place in the list, and so its state. */
function asRuns(children: readonly unknown[], translator: Translator): unknown[] {
  const translated = [...children];
  for (let start = 0; start < children.length; start++) {
    if (Array.isArray(children[start])) translated[start] = asRuns(children[start] as unknown[], translator);
    if (!isText(children[start])) continue;
    let end = start;
    while (end < children.length && (isText(children[end]) || isNothing(children[end]))) end++;
    translated.fill(null, start, end)[start] = translator.translate(children.slice(start, end).filter(isText).join(""));
    start = end - 1;
  }
  return translated;
}

/** The props of an HTML element or a fragment, with its own text translated. `translate="no"` keeps its content. */
export function translatedProps(tag: unknown, props: Props, translator: Translator): Props {
  const translated = { ...props };
  const isVerbatim = props.translate === "no";
  for (const name of TEXT_ATTRIBUTES) {
    const text = props[name];
    if (typeof text !== "string" || (isVerbatim && text === props.children) || translator.isName(text)) continue;
    translated[name] = translator.translate(text);
  }
  const { children } = props;
  if (isVerbatim || VERBATIM_TAGS.has(tag as string)) return translated;
  // The component library makes the options of a list, and lets us mark none.
  if (tag === "option" && typeof children === "string" && translator.isName(children)) return translated;
  if (typeof children === "string") translated.children = translator.translate(children);
  else if (Array.isArray(children))
    translated.children = asSentence(children, translator) ?? asRuns(children, translator);
  return translated;
}

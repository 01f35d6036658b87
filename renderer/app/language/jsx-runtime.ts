// The build puts this in the place of React's JSX runtime, for our code and the component library's alike. So text
// stays English in props, state and the host, and is translated once, as it becomes a part of the page.
import type { ElementType, Key, ReactElement } from "react";
import { Fragment, jsx as plainJsx } from "react/jsx-runtime";
import { currentTranslator } from "./current.ts";
import { type Props, translatedProps } from "./translated-props.ts";

export function jsx(type: ElementType, props: Props, key?: Key): ReactElement {
  const translator = typeof type === "string" || type === Fragment ? currentTranslator() : undefined;
  return plainJsx(type, translator ? translatedProps(type, props, translator) : props, key);
}

export { Fragment, jsx as jsxs };

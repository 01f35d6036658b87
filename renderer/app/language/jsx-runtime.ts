// The build puts this in the place of React's JSX runtime, for our code and the component library's alike. So text
// stays English in props, state and the host, and is translated once, as it becomes a part of the page.
import type { ElementType, Key, ReactElement } from "react";
import { Fragment, jsx as plainJsx } from "react/jsx-runtime";
import { currentTranslator } from "./current.ts";
import { type Props, translatedProps } from "./translated-props.ts";

export function jsx(type: ElementType, props: Props, key?: Key): ReactElement {
  // The icons do not use JSX inside, so their labels are translated on the way in.
  const isShown = typeof type === "string" || type === Fragment || props.role === "img";
  const translator = isShown ? currentTranslator() : undefined;
  return plainJsx(type, translator ? translatedProps(type, props, translator) : props, key);
}

export { Fragment, jsx as jsxs };

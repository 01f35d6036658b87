import type { Page } from "@playwright/test";

/**
 * Text that is cut off by its field, its button, a box or the window, or that needs scrolling sideways. A line that
 * ends in an ellipsis and has a tooltip is not.
 */
export function findClippedText(page: Page): Promise<string[]> {
  return page.evaluate(() => {
    const SLACK = 1.5;
    /** A longer value is free text, which no field can be sure to hold. */
    const LONGEST_VALUE = 24;
    const findings = new Set<string>();
    const root = [...document.querySelectorAll("[role=dialog]")].at(-1) ?? document.body;
    const isShown = (element: Element): boolean =>
      element.checkVisibility({ opacityProperty: true, visibilityProperty: true });

    function isCut(start: Element, box: DOMRect, [low, high]: ["left", "right"] | ["top", "bottom"]): boolean {
      const size = (rect: DOMRect): number => rect[high] - rect[low];
      // A glyph does not fill the height of its line.
      const slack = low === "left" ? SLACK : size(box) / 5;
      for (let clipper: Element | null = start; clipper; clipper = clipper.parentElement) {
        const style = getComputedStyle(clipper);
        const overflow = low === "left" ? style.overflowX : style.overflowY;
        const frame = clipper.getBoundingClientRect();
        if (overflow !== "visible") {
          // One pixel square is how text is kept for screen readers alone.
          if (frame.width <= 1 && frame.height <= 1) return false;
          if (low === "top" && (overflow === "auto" || overflow === "scroll"))
            return size(frame) < Math.min(size(box), 24) - slack;
          if (box[low] < frame[low] - slack || box[high] > frame[high] + slack) {
            return !(low === "left" && style.textOverflow === "ellipsis" && clipper.closest("[title]"));
          }
        }
        if (style.position === "fixed") break;
      }
      return box[low] < -slack || box[high] > (low === "left" ? innerWidth : innerHeight) + slack;
    }

    const texts = document.createTreeWalker(root, NodeFilter.SHOW_TEXT);
    const range = document.createRange();
    while (texts.nextNode()) {
      const { parentElement: parent, textContent } = texts.currentNode;
      if (!parent || !textContent?.trim() || !isShown(parent)) continue;
      range.selectNodeContents(texts.currentNode);
      const box = range.getBoundingClientRect();
      if (box.width === 0) continue;
      if (isCut(parent, box, ["left", "right"]) || isCut(parent, box, ["top", "bottom"]))
        findings.add(textContent.trim());
    }

    const ruler = document.createElement("canvas").getContext("2d") as CanvasRenderingContext2D;
    const fields = "select, input:not([type=checkbox], [type=radio], [type=hidden], [type=file], [type=password])";
    for (const field of root.querySelectorAll<HTMLInputElement | HTMLSelectElement>(fields)) {
      const isChoice = field instanceof HTMLSelectElement;
      const text = isChoice ? (field.selectedOptions[0]?.label ?? "") : field.value || field.placeholder;
      if (!isShown(field) || (!isChoice && text.length > LONGEST_VALUE)) continue;
      const style = getComputedStyle(field);
      ruler.font = `${style.fontWeight} ${style.fontSize} ${style.fontFamily}`;
      const room = field.clientWidth - Number.parseFloat(style.paddingLeft) - Number.parseFloat(style.paddingRight);
      const name = field.ariaLabel ?? field.labels?.[0]?.textContent;
      if (ruler.measureText(text).width > room + SLACK) findings.add(`${name}: ${text}`);
    }
    return [...findings];
  });
}

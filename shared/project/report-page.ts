import type { Translator } from "../language/translator.ts";

const STYLE = `
@page { margin: 15mm; }
html { color-scheme: light; background: #fff; }
body { font: 9pt/1.4 system-ui, sans-serif; color: #111; max-width: 180mm; margin: 8mm auto; padding: 0 4mm; }
h1 { font-size: 17pt; margin: 0; } h2 { font-size: 12pt; margin: 7mm 0 2mm; } h3 { font-size: 10.5pt; margin: 6mm 0 1mm; }
h2, h3, .group { break-after: avoid; } p { margin: 1mm 0; white-space: pre-wrap; overflow-wrap: anywhere; }
table { border-collapse: collapse; width: 100%; } .settings { table-layout: fixed; } tr { break-inside: avoid; }
th, td { border-bottom: 1px solid #bbb; padding: 1mm 2mm; text-align: left; vertical-align: top; overflow-wrap: break-word; }
thead th { background: #eee; } .group th { padding-top: 2mm; color: #444; } .settings td:first-child { padding-left: 5mm; }
.attention td:last-child { font-weight: 700; } .signatures td { height: 12mm; width: 33%; }
.overview td { max-width: 45mm; } .overview td:nth-child(4) { white-space: nowrap; }
.open { border: 2px solid #111; margin-top: 5mm; padding: 3mm; } .open h2 { margin-top: 0; }
.causes td { white-space: pre-line; overflow-wrap: anywhere; } .causes td:first-child { width: 30%; }
.causes td:nth-child(2) { font-weight: 700; white-space: nowrap; }
@media print { body { margin: 0; padding: 0; max-width: none; } }`;

function escapeHtml(text: string): string {
  return text.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

export interface Row {
  cells: string[];
  attention?: boolean;
  /** Heads each run of rows that share it. */
  group?: string;
}

/** For text of the user's, which is never translated. */
export function verbatim(name: string, text: string): string {
  return `<${name}>${escapeHtml(text)}</${name}>`;
}

/** Takes English text, and writes HTML in the translator's language. */
export class PageWriter {
  readonly #translator: Translator | undefined;

  constructor(translator: Translator | undefined) {
    this.#translator = translator;
  }

  #translate(text: string): string {
    return this.#translator?.translate(text) ?? text;
  }

  element(name: string, text: string): string {
    return verbatim(name, this.#translate(text));
  }

  table(headings: string[], rows: Row[], kind?: "overview" | "causes" | "signatures" | "settings"): string {
    const cell = (text: string): string =>
      this.#translator?.isName(text) ? verbatim("td", text) : this.element("td", text);
    const body = rows.flatMap(({ cells, attention, group }, index) => [
      ...(group && group !== rows[index - 1]?.group
        ? [`<tr class="group"><th colspan="${headings.length}">${escapeHtml(this.#translate(group))}</th></tr>`]
        : []),
      `<tr${attention ? ' class="attention"' : ""}>${cells.map(cell).join("")}</tr>`,
    ]);
    const head = headings.map((heading) => this.element("th", heading)).join("");
    return `<table${kind ? ` class="${kind}"` : ""}><thead><tr>${head}</tr></thead><tbody>\n${body.join("\n")}\n</tbody></table>`;
  }

  /** One page that stands alone and prints: no script, and nothing to fetch. `parts` are HTML. */
  page(title: string, parts: string[]): string {
    return [
      `<!doctype html>\n<html lang="${this.#translator?.locale ?? /* not translated */ "en"}"><head><meta charset="utf-8">`,
      `<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">`,
      `${this.element("title", title)}<style>${STYLE}</style></head><body>`,
      this.element("h1", title),
      ...parts,
      "</body></html>\n",
    ].join("\n");
  }
}

import { BrowserWindow, session, type WebContents } from "electron";
import { MultidropError } from "../shared/errors.ts";
import { APP_SCHEME } from "./channels.ts";

const PAGE_URL = `${APP_SCHEME}://print/`;
const POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src data:; font-src data:";

let printing: Promise<unknown> = Promise.resolve();

async function withPage<Result>(html: string, use: (page: WebContents) => Promise<Result>): Promise<Result> {
  const printSession = session.fromPartition("print");
  // A data: address would hold only two megabytes.
  const headers = { "content-type": "text/html; charset=utf-8", "content-security-policy": POLICY };
  printSession.protocol.handle(APP_SCHEME, () => new Response(html, { headers }));
  const window = new BrowserWindow({
    show: false,
    webPreferences: { session: printSession, javascript: false, sandbox: true, spellcheck: false },
  });
  try {
    window.webContents.on("will-navigate", (event) => event.preventDefault());
    await window.loadURL(PAGE_URL);
    return await use(window.webContents);
  } finally {
    window.destroy();
    printSession.protocol.unhandle(APP_SCHEME);
  }
}

/** Lays a page out in a hidden window, where it can run no script and fetch nothing. One at a time. */
function inTurn<Result>(html: string, use: (page: WebContents) => Promise<Result>): Promise<Result> {
  const done = printing.then(() => withPage(html, use));
  printing = done.catch(() => undefined);
  return done;
}

export function printToPdf(html: string): Promise<Uint8Array> {
  return inTurn(html, (page) => page.printToPDF({ pageSize: "A4", preferCSSPageSize: true, printBackground: true }));
}

/** Shows the system's print dialog. Cancelling is no failure. */
export async function print(html: string): Promise<void> {
  const failure = await inTurn(
    html,
    (page) =>
      new Promise<string>((done) =>
        page.print({ printBackground: true }, (printed, reason) => done(printed ? "" : reason)),
      ),
  );
  if (failure && !/cancel/i.test(failure)) {
    throw new MultidropError(
      "write-failed",
      `The page was not printed: ${failure}.`,
      "Save it as PDF, and print that.",
    );
  }
}

import type { Command } from "commander";
import { bytesToHex, bytesToText, hex, hexToBytes, printable, textToBytes } from "../../shared/bytes.ts";
import type { HeardMessage } from "../../shared/devices/converters/listener.ts";
import type { PortReply } from "../../shared/devices/converters/port-driver.ts";
import type { BusTarget } from "../../shared/devices/target.ts";
import { type ErrorReport, MultidropError } from "../../shared/errors.ts";
import { END_CHARS, type EndChar } from "../../shared/protocols/connection.ts";
import { booleanOption, choiceOption, integerOption } from "../parse.ts";
import { examples, execute, type Report, type Run } from "../run.ts";
import { addModuleOptions, type ModuleOptions, parseBusTarget } from "../target.ts";

interface PortOptions extends ModuleOptions {
  com?: string;
  hex?: boolean;
}

function placeOf(options: PortOptions): { target: BusTarget; comPort?: string } {
  return { target: parseBusTarget(options), comPort: options.com?.replace(/^\d$/, "COM$&") };
}

function show(bytes: string, options: PortOptions): string {
  return (options.hex ? bytesToHex : printable)(hexToBytes(bytes));
}

function dataFields(bytes: string | null): { reply: string | null; hex: string | null } {
  return { reply: bytes === null ? null : bytesToText(hexToBytes(bytes)), hex: bytes };
}

function replyReport(
  run: Run,
  answer: PortReply & { comPort?: string },
  options: PortOptions,
  silence: string,
): Report {
  const { bytes, notice, comPort } = answer;
  const ms = Math.round(answer.ms);
  if (notice) run.warn(notice);
  if (!run.json) run.note(bytes === null ? silence : `${comPort ?? "All ports"}, ${ms} ms`);
  return { json: { comPort, ...dataFields(bytes), ms }, text: bytes === null ? "" : show(bytes, options) };
}

async function send(
  run: Run,
  data: string,
  options: PortOptions & { append: string; reply: boolean },
): Promise<Report> {
  const ending = END_CHARS[choiceOption("--append", options.append, Object.keys(END_CHARS) as EndChar[])];
  const bytes = bytesToHex([...(options.hex ? hexToBytes(data) : textToBytes(data)), ...textToBytes(ending)], "");
  const answer = await run.api.call("converter.send", { ...placeOf(options), bytes });
  const report = replyReport(run, answer, options, `Sent through ${answer.comPort}.`);
  if (answer.bytes !== null || !options.reply) return report;
  const message = `The device on ${answer.comPort} did not answer within ${Math.round(answer.ms)} ms.`;
  const hint =
    "Check the port's baud rate, format and end character. Give --no-reply for a command that has no answer.";
  return { ...report, error: { code: "no-reply", message, hint } };
}

async function buffer(run: Run, action: string, options: PortOptions): Promise<Report> {
  const { api } = run;
  const place = placeOf(options);
  switch (choiceOption("The action", action, ["read", "read-each", "read-all", "count", "clear"])) {
    case "read":
      return replyReport(run, await api.call("converter.readBuffer", place), options, "The buffer is empty.");
    case "read-each": {
      const { replies, error } = await api.call("converter.readEachBuffer", place);
      for (const { notice } of replies) if (notice) run.warn(notice);
      const ports = replies.map(({ comPort, bytes, ms }) => ({ comPort, ...dataFields(bytes), ms: Math.round(ms) }));
      const lines = replies.flatMap(({ comPort, bytes }) =>
        bytes === null ? [] : `${comPort}  ${show(bytes, options)}`,
      );
      if (lines.length === 0 && !error && !run.json) run.note("The buffers are empty.");
      return { json: { ports }, text: lines.join("\n"), error };
    }
    case "read-all":
      return replyReport(run, await api.call("converter.readAllBuffers", place), options, "The buffers are empty.");
    case "count": {
      const json = await api.call("converter.countBuffer", place);
      return { json, text: String(json.count) };
    }
    case "clear": {
      const { comPort } = await api.call("converter.clearBuffer", place);
      return { json: { comPort, cleared: true }, text: `The buffer of ${comPort} is cleared.` };
    }
  }
}

async function handshake({ api }: Run, options: PortOptions & { rts?: string }): Promise<Report> {
  const place = placeOf(options);
  const rts = options.rts === undefined ? undefined : booleanOption("--rts", options.rts);
  if (rts !== undefined) await api.call("converter.setRts", { ...place, rts });
  const { comPort, cts } = await api.call("converter.readCts", place);
  const level = (high: boolean): string => (high ? "high" : "low");
  return {
    json: { comPort, cts, rts },
    text: `${comPort}: ${rts === undefined ? "" : `RTS ${level(rts)}, `}CTS ${level(cts)}`,
  };
}

async function listen(run: Run, options: PortOptions & { count?: string; seconds?: string }): Promise<Report> {
  const target = parseBusTarget(options);
  const limit = (flag: string, text?: string): number | undefined =>
    text === undefined ? undefined : integerOption(flag, text, 1, 1_000_000);
  const [count, seconds] = [limit("--count", options.count), limit("--seconds", options.seconds)];
  const messages: object[] = [];
  let heard = 0;

  function take({ time, address, port, bytes }: HeardMessage): void {
    const when = new Date(time).toISOString();
    const source = port ?? (address === null ? "-" : `0x${hex(address)}`);
    if (run.json) messages.push({ time: when, address, comPort: port, text: dataFields(bytes).reply, hex: bytes });
    else run.print({ json: {}, text: `${when}  ${source}  ${show(bytes, options)}` });
    heard++;
  }

  let timer: NodeJS.Timeout | undefined;
  const ended = new Promise<ErrorReport | undefined>((resolve) => {
    run.api.on("converter.heard", (event) => {
      event.messages.slice(0, count && count - heard).forEach(take);
      if (event.error || heard === count) resolve(event.error);
    });
    if (seconds) timer = setTimeout(() => resolve(undefined), seconds * 1000);
    void run.interrupted.then(() => resolve(undefined));
  });
  try {
    await run.api.call("converter.listen", { id: "command", target });
    run.note(`Listening on ${target.port}. Ctrl+C stops.`);
    const error = await ended;
    return { json: { messages }, text: "", error };
  } finally {
    clearTimeout(timer);
  }
}

export function addConverterCommand(program: Command): void {
  const group = program
    .command("converter")
    .description("talk to the devices behind an I-752N or tM-752N")
    .addHelpText("after", examples("converter send --port demo --address 16 --com COM3 '*idn?'"))
    .action(() => {
      throw new MultidropError("usage", "Say what to do: send, buffer, handshake or listen.");
    });
  const add = (usage: string, description: string, ...shown: string[]): Command =>
    addModuleOptions(group.command(usage).description(description)).addHelpText(
      "after",
      examples(...shown.map((line) => `converter ${line}`)),
    );
  const withPort = (command: Command): Command =>
    command.option("--com <name>", "the device port, like COM3 (default: the one at --address)");

  withPort(
    add(
      "send <data>",
      "send data through a port, and show the device's answer",
      'send --port demo --address 16 --com COM3 "*idn?"',
      'send --port COM3 --address 2 --hex "02 57 03"',
    ),
  )
    .option("--hex", "the data is hex, and so is the answer")
    .option("--append <ending>", "add cr, crlf, lf or lfcr, for a port that adds none", "none")
    .option("--no-reply", "the device is not expected to answer")
    .action((data, options, command) => execute(command, (run) => send(run, data, options)));

  withPort(
    add(
      "buffer <action>",
      "read, read-each (port by port), read-all (joined), count or clear: what devices sent unasked",
      "buffer count --port demo --address 16",
      "buffer read --port COM3 --address 1 --com COM3",
    ),
  )
    .option("--hex", "show the data as hex")
    .action((action, options, command) => execute(command, (run) => buffer(run, action, options)));

  withPort(add("handshake", "read a port's CTS, and set its RTS", "handshake --port demo --address 17 --rts on"))
    .option("--rts <on|off>", "set RTS high or low first")
    .action((options, command) => execute(command, (run) => handshake(run, options)));

  add(
    "listen",
    "show what ports with bypassToHost send, and send nothing",
    "listen --port COM3 --address 1 --model I-7524 --count 20",
  )
    .option("--hex", "show the data as hex")
    .option("--count <messages>", "stop after this many")
    .option("--seconds <seconds>", "stop after this long")
    .action((options, command) => execute(command, (run) => listen(run, options)));
}

import { describe, expect, it } from "vitest";
import { bytesToHex, concatBytes, hexToBytes, textToBytes } from "../bytes.ts";
import { randomChunks, randomExchange, registersReply, seededDice } from "../testing/heard-traffic.ts";
import { FrameSplitter, type HeardFrame } from "./frame-splitter.ts";
import { readRequest, writeRegisterRequest } from "./modbus.ts";
import { encodeRtu } from "./modbus-rtu.ts";

function split(...chunks: Uint8Array[]) {
  const frames: HeardFrame[] = [];
  const splitter = new FrameSplitter((frame) => frames.push(frame));
  for (const chunk of chunks) splitter.push(chunk, 0);
  splitter.flush();
  return frames;
}

const named = ({ kind, bytes }: { kind: string; bytes: Uint8Array }) => `${kind} ${bytesToHex(bytes, "")}`;
const kinds = (...chunks: Uint8Array[]) => split(...chunks).map(({ kind, bytes }) => `${kind} ${bytes.length}`);
const bytewise = (bytes: Uint8Array) => Array.from(bytes, (byte) => Uint8Array.of(byte));
const READ = encodeRtu(1, readRequest(3, 0, 2));

describe("the frame splitter", () => {
  it("takes a spare CR for no address, even where the frames behind it happen to pass the CRC", () => {
    const bytes = concatBytes(textToBytes("\r#03\r>+25.418+01.000\r"), READ);
    for (const chunks of [[bytes], bytewise(bytes)]) {
      expect(kinds(...chunks)).toEqual(["filler 1", "request 4", "reply 16", "request 8"]);
    }
  });

  it.each([1, 2, 3, 4])("finds every frame of three protocols, however they are chunked (seed %i)", (seed) => {
    const roll = seededDice(seed);
    const sent = Array.from({ length: 1500 }, () => randomExchange(roll)).flat();
    expect(split(...randomChunks(sent, roll, [1, 7, 200, 5000][seed - 1])).map(named)).toEqual(sent.map(named));
  });

  it.each([5, 6, 7])("loses only the frames that were damaged, and no byte (seed %i)", (seed) => {
    const roll = seededDice(seed);
    const sent = Array.from({ length: 1000 }, () => randomExchange(roll))
      .flat()
      .map(({ bytes }) => {
        if (roll(15) > 0) return { bytes, whole: true };
        if (roll(2) === 0) return { bytes: bytes.slice(0, 1 + roll(bytes.length - 3)), whole: false };
        const at = roll(bytes.length);
        return { bytes: bytes.map((byte, index) => (index === at ? byte ^ (1 << roll(8)) : byte)), whole: false };
      });
    const heard = split(...randomChunks(sent, roll));
    const all = (frames: { bytes: Uint8Array }[]) => frames.map(({ bytes }) => bytesToHex(bytes, "")).join("");
    expect(all(heard)).toBe(all(sent));
    const found = new Set(heard.filter((frame) => "protocol" in frame).map(({ bytes }) => bytesToHex(bytes)));
    const lost = sent.filter(({ whole, bytes }) => whole && !found.has(bytesToHex(bytes)));
    expect(lost.map(({ bytes }) => bytesToHex(bytes))).toEqual([]);
    const real = new Set(sent.filter(({ whole }) => whole).map(({ bytes }) => bytesToHex(bytes)));
    const invented = heard.filter(
      (frame) => "pdu" in frame && frame.protocol === "rtu" && !real.has(bytesToHex(frame.bytes)),
    );
    expect(invented).toEqual([]);
  });

  it("starts anywhere in a frame", () => {
    const reply = encodeRtu(1, registersReply(3, [0x0103, 0xfa00]));
    for (let cut = 1; cut < reply.length; cut++) {
      expect(kinds(reply.slice(cut), READ, reply).slice(1)).toEqual(["request 8", "reply 9"]);
    }
  });

  it("does not take a reply whose CRC ends in 00 for a request", () => {
    const replies = Array.from({ length: 2000 }, (_, word) => encodeRtu(1, registersReply(3, [word, 0x0100])));
    const reply = replies.find((frame) => frame.at(-1) === 0) ?? READ;
    expect(kinds(...bytewise(concatBytes(READ, reply, READ)))).toEqual(["request 8", "reply 9", "request 8"]);
  });

  it("leaves the 00 of a broadcast to the broadcast", () => {
    const frames = [encodeRtu(1, readRequest(3, 0, 1)), encodeRtu(1, registersReply(3, [7]))];
    expect(kinds(...frames, encodeRtu(0, writeRegisterRequest(1, 1)))).toEqual(["request 8", "reply 7", "request 8"]);
  });

  it("splits a maker's own function by its CRC", () => {
    const frames = [encodeRtu(1, hexToBytes("46 00")), encodeRtu(1, hexToBytes("46 00 07 00 50 01")), READ];
    expect(kinds(...bytewise(concatBytes(...frames)))).toEqual(["request 5", "reply 9", "request 8"]);
  });

  it("tells Modbus addresses from the DCON characters of the same code", () => {
    for (const address of textToBytes("!#$%:>?@~\r\n")) {
      expect(kinds(textToBytes("~**\r"), encodeRtu(address, readRequest(3, 0, 1)))).toEqual(["request 4", "request 8"]);
    }
  });

  it("counts spare end characters and a driver's 00 as no damage", () => {
    expect(kinds(textToBytes("\r$01M\r\n\0!01tTH8\r"))).toEqual(["filler 1", "request 5", "filler 2", "reply 8"]);
  });

  it("waits out a busy computer within a frame, but not a length that was damaged", () => {
    const frames: string[] = [];
    const splitter = new FrameSplitter(({ kind }) => frames.push(kind));
    splitter.push(READ.slice(0, 4), 0);
    splitter.push(READ.slice(4), 500);
    splitter.push(hexToBytes("01 03 F4 00 01 00 02 AA BB"), 510);
    splitter.push(READ, 600);
    splitter.idle(700);
    expect(frames).toEqual(["request", "damaged", "request"]);
  });
});

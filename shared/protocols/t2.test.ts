import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { byteSum, bytesToHex, bytesToText, concatBytes, hexToBytes, textToBytes } from "../bytes.ts";
import { decodeEsearchReply } from "./esearch.ts";
import {
  decodeT2Blocks,
  decodeT2Identity,
  decodeT2Verdict,
  encodeT2Request,
  FACTORY_LOGIN,
  redactT2Reply,
  redactT2Request,
} from "./t2.ts";
import { decodeLineByte, encodeLineByte, lineSettingsPacket, paddedText } from "./t2-bytes.ts";
import { atFramer, cfgReadFramer, cfgVerdictFramer, encodeCfgRequest, redactCfg } from "./t2-serial.ts";
import { decodeT24Reply, encodeT24Write, redactT24Write } from "./t24.ts";

const MAC = "00:71:77:7c:42:2f";
const T24_BLOCK = "C9 00 A8 C0 2A 20 07 00 A8 C0 8C 4E C9 00 A8 C0 01 00 C2 01 03 00 00 00 00 FF FF FF";
const password = fc.stringMatching(/^[ -~]{1,5}$/);

describe("the manuals' frames", () => {
  test("restart and read requests", () => {
    const login = "00 71 77 7C 42 2F 61 64 6D 69 6E 00 61 64 6D 69 6E 00";
    expect(bytesToHex(encodeT2Request("restart", MAC, FACTORY_LOGIN))).toBe(`FF 13 02 ${login} FC`);
    expect(bytesToHex(encodeT2Request("read", MAC, FACTORY_LOGIN))).toBe(`FF 13 03 ${login} FD`);
  });

  test("the length bytes of the basic and port writes", () => {
    expect(bytesToHex(encodeT2Request("basic", MAC, FACTORY_LOGIN, new Uint8Array(67)))).toMatch(/^FF 56 05/);
    expect(bytesToHex(encodeT2Request("port", MAC, FACTORY_LOGIN, new Uint8Array(63)))).toMatch(/^FF 52 06/);
  });

  test("a search reply, whatever its sum", () => {
    const reply = hexToBytes(
      "FF 24 01 00 4B C0 A8 00 4D D8 B0 4C 00 04 C9 DD 07 01 00 55 53 52 2D 54 43 50 32 33 32 2D 34 30 31 00 00 EF",
    );
    const identity = { ip: "192.168.0.77", mac: "d8:b0:4c:00:04:c9", firmware: "2013", name: "USR-TCP232-401" };
    expect(decodeT2Identity(reply)).toEqual(identity);
    expect(decodeT2Identity(reply.with(35, 0))).toEqual(identity);
  });

  test("acknowledgements, which the later blocks may give as the port block's", () => {
    expect(decodeT2Verdict(hexToBytes("FF 01 05 4B"), "basic")).toBe("accepted");
    expect(decodeT2Verdict(hexToBytes("FF 01 06 50"), "packets")).toBe("wrong-password");
    expect(decodeT2Verdict(hexToBytes("FF 01 06 45"), "port")).toBe("refused");
    expect(decodeT2Verdict(hexToBytes("45 FC"), "restart")).toBe("refused");
    expect(decodeT2Verdict(hexToBytes("FF 01 06 4B"), "basic")).toBeUndefined();
  });

  test("T24 on the network and on the serial port", () => {
    const reply = decodeT24Reply(hexToBytes(`00 CE 83 25 4D 60 42 ${T24_BLOCK}`));
    expect(reply).toMatchObject({ mac: "00:ce:83:25:4d:60", ip: "192.168.0.7", firmware: "4.2" });
    expect(bytesToHex(encodeT24Write("00:ce:83:25:4d:60", "110415", hexToBytes(T24_BLOCK)))).toBe(
      `00 CE 83 25 4D 60 31 31 30 34 31 35 ${T24_BLOCK}`,
    );
    // The manual prints this sum in its read example; the 61 of its write example fits no rule.
    expect(bytesToHex(encodeCfgRequest("writeT24", hexToBytes(T24_BLOCK)))).toBe(`55 BA ${T24_BLOCK} B9`);
  });

  test("the RFC2217-like packet", () => {
    expect(bytesToHex(lineSettingsPacket({ baud: 9600, format: "N81" }))).toBe("55 AA 55 00 25 80 03 A8");
    expect(["E71", "O82", "M51", "S61"].map(encodeLineByte)).toEqual([0x1a, 0x0f, 0x28, 0x39]);
  });
});

test("every format survives the line byte", () => {
  fc.assert(
    fc.property(fc.stringMatching(/^[NEOMS][5-8][12]$/), (format) => decodeLineByte(encodeLineByte(format)) === format),
  );
});

test.each(["", "sixsix", "pä", "a\0"])("the login %j is never sent", (text) => {
  expect(() => encodeT2Request("read", MAC, { user: text, password: "admin" })).toThrow(/user name/);
  expect(() => encodeT2Request("read", MAC, { user: "admin", password: text })).toThrow(/password/);
});

test("every request carries its length and its sum", () => {
  fc.assert(
    fc.property(password, fc.uint8Array({ maxLength: 84 }), (word, payload) => {
      const request = encodeT2Request("port", MAC, { user: "admin", password: word }, payload);
      expect([request[1], request.at(-1)]).toEqual([request.length - 3, byteSum(request.subarray(1, -1))]);
    }),
  );
});

test("what is logged does not depend on any password", () => {
  const logged = (word: string) => {
    const basic = concatBytes(new Uint8Array(43), paddedText(word, 6), new Uint8Array(18));
    const cloud = concatBytes(new Uint8Array(20), paddedText(word, 8));
    const login = { user: "admin", password: word };
    const serialReply = concatBytes([0x55, 0xbd], basic, new Uint8Array(68));
    return [
      redactT2Request(encodeT2Request("read", MAC, login)),
      redactT2Request(encodeT2Request("basic", MAC, login, basic)),
      redactT2Request(encodeT2Request("cloud", MAC, login, cloud)),
      redactT2Reply(concatBytes(basic, new Uint8Array(63))),
      redactT2Reply(concatBytes(cloud, new Uint8Array(22))),
      redactT2Reply(encodeT2Request("basic", MAC, login, basic)),
      redactT2Reply(encodeT2Request("cloud", MAC, login, cloud)),
      redactCfg(encodeCfgRequest("basic", basic)),
      redactCfg(encodeCfgRequest("extended", concatBytes(cloud, new Uint8Array(84)))),
      redactCfg(serialReply),
      redactCfg(serialReply.subarray(30, 90)),
      redactT24Write(encodeT24Write(MAC, word.padEnd(6), hexToBytes(T24_BLOCK))),
    ];
  };
  fc.assert(fc.property(password, (word) => void expect(logged(word)).toEqual(logged("admin"))));
});

test("no datagram makes a decoder throw, or puts a control character in a name", () => {
  const sized = fc
    .constantFrom(0, 2, 4, 35, 36, 50, 84, 130, 1400)
    .chain((length) => fc.uint8Array({ minLength: length, maxLength: length }));
  const headed = fc.uint8Array({ minLength: 33, maxLength: 33 }).map((rest) => concatBytes([0xff, 0x24, 1], rest));
  const named = fc.uint8Array().map((name) => concatBytes(textToBytes("a,b,IP=10.0.0.1,NAME=x"), name));
  fc.assert(
    fc.property(fc.oneof(sized, headed, named), (bytes) => {
      decodeT2Blocks(bytes);
      decodeT2Verdict(bytes, "read");
      decodeT24Reply(bytes);
      expect(`${decodeT2Identity(bytes)?.name}${decodeEsearchReply(bytes)?.name}`).toMatch(/^[ -~]*$/);
    }),
    { numRuns: 300 },
  );
});

test("35 bytes of text or of zeros are not a T24", () => {
  expect(decodeT24Reply(textToBytes("0".repeat(35)))).toBeUndefined();
  expect(decodeT24Reply(new Uint8Array(35))).toBeUndefined();
});

test("eSearch replies need a name and an address, and nothing more", () => {
  const decode = (text: string) => decodeEsearchReply(textToBytes(text));
  expect(decode("ICPDAS7188E,01,NAME=tM-752N_RevB,ALIAS=Tiny,MAC=00-0D-E0-8E-07-34,IP=192.168.255.1\r\n\0")).toEqual({
    name: "tM-752N_RevB",
    alias: "Tiny",
    ip: "192.168.255.1",
    mac: "00:0d:e0:8e:07:34",
    firmware: null,
  });
  expect(decode("a,b,NAME=ET-2260,IP=10.0.8.70")).toMatchObject({ mac: null, alias: null });
  expect(decode("a,b,NAME=x,IP=evil.example/page")).toBeUndefined();
  expect(decode("ICPDAS7188E,00")).toBeUndefined();
});

describe("serial replies", () => {
  test.each(["55 BC", "55 55 BC", "55 BC 55 BC"])("a read's body is found behind %s, once it is whole", (head) => {
    const received = hexToBytes(`${head} 01 02 03 04`);
    const framer = cfgReadFramer("readT24", 4);
    expect(framer.take(received.subarray(0, -1))).toBeUndefined();
    expect(bytesToHex(framer.take(received) ?? [])).toBe("01 02 03 04");
  });

  test("verdicts", () => {
    const verdicts = ["BE 4B", "BF 4B", "BE 45", "45 61", "BE"].map((text) => cfgVerdictFramer.take(hexToBytes(text)));
    expect(verdicts).toEqual([true, true, false, false, undefined]);
  });

  test("AT replies, with and without echo", () => {
    const take = (text: string) => atFramer.take(textToBytes(text));
    expect(take("AT+UART\r\r\n+OK=115200,8,1,NONE,NFC\r\n")).toEqual({ ok: true, value: "115200,8,1,NONE,NFC" });
    expect(take("\r\n+ok\r\n")).toEqual({ ok: true, value: "" });
    expect(take("\r\n+ERR=-2\r\n")).toEqual({ ok: false, error: "-2" });
    expect(take("\r\n+OK=1152")).toBeUndefined();
  });

  test("an error never quotes the bytes", () => {
    const bytes = textToBytes("s3cr3");
    expect(() => atFramer.finish(bytes)).toThrow(/^The 5 bytes received are not/);
    expect(bytesToText(redactCfg(bytes))).toBe("*****");
  });
});

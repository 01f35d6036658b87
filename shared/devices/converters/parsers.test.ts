import fc from "fast-check";
import { expect, test } from "vitest";
import { bytesToHex, bytesToText } from "../../bytes.ts";
import { hasCode } from "../../errors.ts";
import { END_CHARS, type EndChar } from "../../protocols/connection.ts";
import {
  CHARACTER,
  type Codec,
  checkSeparator,
  decimal,
  decodeIoReply,
  decodeStoredAddress,
  FLAG,
  HEX_BYTE,
  normalizeSeparator,
  SEPARATOR,
} from "./codecs.ts";
import { formatPaths, formatsOf } from "./formats.ts";
import { splitMessages } from "./listener.ts";
import { encodeBypass, unwrap } from "./port-data.ts";
import { firmwareVersion, SPECS } from "./specs.ts";

const anyBytes = fc.uint8Array({ maxLength: 40 }).map(bytesToText);
const replyLike = fc.string({ unit: fc.constantFrom(..."!>?0123479AaFf \r\n-x"), maxLength: 9 });

test("a reply is decoded or called bad, and never gives NaN", () => {
  const decoders = [decimal(), HEX_BYTE, FLAG, CHARACTER, SEPARATOR].map(({ decode }) => decode);
  fc.assert(
    fc.property(fc.oneof(anyBytes, replyLike), (text) => {
      for (const decode of [...decoders, decodeStoredAddress, (reply: string) => decodeIoReply(reply).inputs]) {
        let outcome: unknown;
        try {
          outcome = decode(text);
        } catch (error) {
          outcome = hasCode(error, "bad-reply") ? "bad" : undefined;
        }
        expect([undefined, Number.NaN]).not.toContainEqual(outcome);
      }
    }),
    { numRuns: 200 },
  );
});

test.each<[string, Codec, fc.Arbitrary<string | number>]>([
  ["timeouts", decimal(), fc.integer({ min: 0, max: 4_294_967_259 })],
  ["lengths", decimal(3), fc.nat(255)],
  ["bytes", HEX_BYTE, fc.nat(255)],
  [
    "separators",
    SEPARATOR,
    fc.oneof(
      fc.constantFrom("none", "end-char"),
      fc.uint8Array({ minLength: 1, maxLength: 2 }).map((bytes) => bytesToHex(bytes, "")),
    ),
  ],
])("%s survive the wire", (_name, codec, values) => {
  fc.assert(fc.property(values, (value) => codec.decode(codec.encode(value)) === value));
});

test("a separator that is accepted makes a well-formed command", () => {
  fc.assert(
    fc.property(replyLike.map(normalizeSeparator), (text) => {
      if (!checkSeparator(text)) expect(SEPARATOR.encode(text)).toMatch(/^([01]|2[0-9A-F]{2}|3[0-9A-F]{4})$/);
    }),
  );
});

test("data is refused, or is framed as one message that unwraps to itself", () => {
  const framings = fc.record({
    checksum: fc.boolean(),
    endChar: fc.constantFrom(...(Object.keys(END_CHARS) as EndChar[])),
  });
  fc.assert(
    fc.property(fc.oneof(anyBytes, replyLike), framings, (data, framing) => {
      const terminator = END_CHARS[framing.endChar];
      if (terminator && data.includes(terminator)) {
        expect(() => encodeBypass("!1F", data, framing)).toThrow();
        return;
      }
      fc.pre(!/[\r\n][$#%@~]/.test(data));
      expect(unwrap(bytesToText(encodeBypass("!1F", data, framing)), framing, 0x1f)).toEqual({
        data,
        unchecked: false,
      });
    }),
  );
});

test("splitting a stream loses no byte", () => {
  fc.assert(
    fc.property(fc.oneof(anyBytes, replyLike), (text) => {
      const { messages, rest } = splitMessages(text);
      return messages.join("") + rest === text;
    }),
  );
});

test("every allowed format can be reached from every other", () => {
  for (const formats of SPECS.flatMap((spec) => [formatsOf(spec), formatsOf(spec, spec.ports[0])])) {
    const unreachable = formats.flatMap((from) => formats.filter((to) => formatPaths(from, to, formats).length === 0));
    expect(unreachable).toEqual([]);
  }
});

test("versions are read with and without their point", () => {
  expect(["A2.0", "A3.08", "A401", "4.02", "", null].map(firmwareVersion)).toEqual([
    2,
    3.08,
    4.01,
    4.02,
    undefined,
    undefined,
  ]);
});

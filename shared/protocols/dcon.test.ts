import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { bytesToText, concatBytes, textToBytes } from "../bytes.ts";
import { MultidropError } from "../errors.ts";
import { addressCommand, dconFramer, encodeDcon } from "./dcon.ts";

const endChars = fc.constantFrom("cr", "crlf", "lf", "lfcr", "none");
const replies = fc.stringMatching(/^![0-9A-F]{2}[0-9A-Z+.-]{0,40}$/);

describe("DCON frames", () => {
  it("match the checksum examples of the tM manual", () => {
    expect(bytesToText(encodeDcon("$012", { checksum: true }))).toBe("$012B7\r");
    expect(dconFramer({ checksum: true }, 1).take(textToBytes("!01200600AA\r"))).toBe("!01200600");
  });

  it("fill in the address, and only the address", () => {
    expect(addressCommand("$AA6AAA", 0x1f)).toBe("$1F6AAA");
    expect(addressCommand("~**", 5)).toBe("~**");
  });

  it("refuse text that would end the frame early", () => {
    expect(() => encodeDcon("$016name\r#0100FF", { checksum: false })).toThrow(/line break/);
  });

  it("round-trip with every end character, after stray bytes", () => {
    const stray = fc.array(fc.constantFrom(0, 0xff, 0x80, 0x0d, 0x0a), { maxLength: 4 });
    fc.assert(
      fc.property(replies, fc.boolean(), endChars, stray, (reply, checksum, endChar, leading) => {
        const framer = dconFramer({ checksum, endChar });
        const bytes = concatBytes(leading, encodeDcon(reply, { checksum, endChar }));
        expect(endChar === "none" ? framer.finish(bytes) : framer.take(bytes)).toBe(reply);
        expect(framer.take(bytes.subarray(0, -1))).toBeUndefined();
      }),
    );
  });

  it("skip another module's reply", () => {
    const framer = dconFramer({ checksum: false }, 2);
    expect(framer.take(textToBytes("!01tC8\r"))).toBeUndefined();
    expect(framer.take(textToBytes("!01tC8\r!02tP8\r"))).toBe("!02tP8");
  });

  it("take no noise that begins with a question mark for a refusal", () => {
    const framer = dconFramer({ checksum: false });
    expect(framer.take(textToBytes("?07\r"))).toBe("?07");
    expect(() => framer.finish(textToBytes("?+q_\r"))).toThrow(/not a reply/);
  });

  it.each([
    ["!01200600AB\r", /wrong checksum/],
    ["!012006", /broke off/],
    ["\x00\xfe\x13", /not a reply/],
    ["!02200600AB\r", /from address 2, and address 1 was asked/],
  ])("say what is wrong with %j", (text, message) => {
    expect(() => dconFramer({ checksum: true }, 1).finish(textToBytes(text))).toThrow(message);
  });

  it("never accept a checksummed reply with one bit changed as another value", () => {
    fc.assert(
      fc.property(replies, fc.nat(), fc.nat(7), (reply, position, bit) => {
        const bytes = encodeDcon(reply, { checksum: true });
        bytes[position % bytes.length] ^= 1 << bit;
        expect([undefined, reply]).toContain(dconFramer({ checksum: true }, "any").take(bytes));
      }),
      { numRuns: 2000 },
    );
  });

  it("meet any bytes with a reply or a clear error", () => {
    const bytes = fc.array(fc.oneof(fc.nat(255), fc.constantFrom(...textToBytes("!?>01\r\n"))), { maxLength: 40 });
    fc.assert(
      fc.property(
        bytes,
        fc.boolean(),
        endChars,
        fc.constantFrom(undefined, 1, "any"),
        (noise, checksum, endChar, from) => {
          const framer = dconFramer({ checksum, endChar }, from);
          const received = Uint8Array.from(noise);
          let reply: string;
          try {
            reply = framer.take(received) ?? framer.finish(received);
          } catch (error) {
            expect(error).toBeInstanceOf(MultidropError);
            expect(error.message).not.toMatch(/\p{Cc}/u);
            return;
          }
          expect(reply).toMatch(/^[!?>]\P{Cc}*$/u);
        },
      ),
      { numRuns: 3000 },
    );
  });
});

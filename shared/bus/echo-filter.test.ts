import fc from "fast-check";
import { expect, it } from "vitest";
import { concatBytes } from "../bytes.ts";
import { EchoFilter } from "./echo-filter.ts";

// So few values that stray bytes often look like the start of the request.
const bytes = (minLength) => fc.uint8Array({ minLength, maxLength: 10, max: 2 });

it("removes one copy of the request, however the bytes are split, and loses no other byte", () => {
  fc.assert(
    fc.property(
      bytes(3),
      bytes(0),
      bytes(0),
      fc.boolean(),
      fc.integer({ min: 1, max: 9 }),
      (request, before, after, echoes, size) => {
        const stream = concatBytes(before, echoes ? request : [], after);
        const filter = new EchoFilter();
        filter.expect(request, 0, 100);
        let passed = "";
        for (let start = 0; start < stream.length; start += size) {
          filter.push(
            stream.subarray(start, start + size),
            (run) => (passed += run.join("")),
            () => (passed += "echo"),
          );
        }
        expect(passed + filter.release().join("")).toBe(stream.join("").replace(request.join(""), "echo"));
      },
    ),
    { numRuns: 2000 },
  );
});

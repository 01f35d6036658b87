import { expect, it } from "vitest";
import { openError } from "./serial-errors.ts";

// The texts are those of serialport's bindings.
it.each([
  ["Error: No such file or directory, cannot open /dev/ttyUSB0", "port-missing", /Plug the adapter in/],
  ["Opening COM3: File not found", "port-missing", /Plug the adapter in/],
  ["Error Resource temporarily unavailable Cannot lock port", "port-busy", /Close the program/],
  ["Error: Device or resource busy, cannot open /dev/ttyUSB0", "port-busy", /Close the program/],
  ["Opening COM3: Access denied", "port-busy", /Close the program/],
  ["Error: Permission denied, cannot open /dev/ttyUSB0", "port-forbidden", /dialout/],
  ["Invalid parity setting 2", "unsupported", /another adapter/],
  ["Open (SetCommState): The parameter is incorrect", "unsupported", /another adapter/],
  ["Open (SetCommState): Unknown error code 31", "port-failed", /CH340/],
  ["Opening COM9: Unknown error code 121", "port-failed", /Bluetooth/],
  ["Error: Inappropriate ioctl for device setting custom baud rate of 9600", "port-failed", /is a serial port/],
])("explains %j", (text, code, hint) => {
  const error = openError("PORT", { baud: 9600, format: "N81" }, new Error(text), false);
  expect(error).toMatchObject({ code, message: expect.stringContaining("PORT"), hint: expect.stringMatching(hint) });
});

import { bytesToHex, bytesToText, concatBytes, hexToBytes, textToBytes } from "../bytes.ts";
import type { SerialSettings } from "../protocols/connection.ts";
import { decodeRtu, encodeRtu } from "../protocols/modbus-rtu.ts";
import { createRig, type Rig, type RigOptions } from "./rig.ts";

export interface RawPort {
  rig: Rig;
  /** Each chunk that the adapter has handed over, with its time. */
  chunks: { time: number; bytes: Uint8Array }[];
  configure(settings: SerialSettings): Promise<void>;
  write(bytes: Uint8Array | string): Promise<void>;
  /** Whatever is heard in the next 200 ms. */
  hear(): Promise<Uint8Array>;
  /** Adds and strips the CR. Silence is an empty string. */
  dcon(text: string): Promise<string>;
  /** Hex with the address. Adds and checks the CRC. */
  rtu(frame: string): Promise<string>;
}

/** The bare link of a rig, for testing the simulator with no line or driver in between. */
export async function openRawPort(options: RigOptions): Promise<RawPort> {
  const rig = createRig(options);
  const chunks: RawPort["chunks"] = [];
  const link = await rig.bus.open(
    { baud: 9600, format: "N81" },
    { onData: (bytes) => chunks.push({ time: rig.clock.now(), bytes }), onLost() {} },
  );
  const write: RawPort["write"] = (bytes) => link.write(typeof bytes === "string" ? textToBytes(bytes) : bytes);
  const hear = async (): Promise<Uint8Array> => {
    chunks.length = 0;
    await rig.clock.advance(200);
    return concatBytes(...chunks.map(({ bytes }) => bytes));
  };
  return {
    rig,
    chunks,
    configure: link.configure,
    write,
    hear,
    async dcon(text) {
      await write(`${text}\r`);
      return bytesToText(await hear()).replace(/\r$/, "");
    },
    async rtu(frame) {
      const bytes = hexToBytes(frame);
      await write(encodeRtu(bytes[0] ?? 0, bytes.subarray(1)));
      const reply = decodeRtu(await hear());
      return reply ? bytesToHex([reply.address, ...reply.pdu]) : "";
    },
  };
}

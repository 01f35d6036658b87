import { LONGEST_PDU, type ModbusFrame, wordAt } from "./modbus.ts";

export interface TcpFrame extends ModbusFrame {
  transaction: number;
}

/** The transaction number, the protocol number, and the length of the rest. */
export const TCP_HEADER_BYTES = 6;

export function encodeTcp({ transaction, address, pdu }: TcpFrame): Uint8Array {
  return Uint8Array.of(transaction >> 8, transaction & 0xff, 0, 0, 0, pdu.length + 1, address, ...pdu);
}

/** The length of the frame that starts with this whole header. Undefined if it is no Modbus TCP header. */
export function tcpFrameLength(header: Uint8Array): number | undefined {
  const rest = wordAt(header, 4);
  return wordAt(header, 2) === 0 && rest >= 2 && rest <= LONGEST_PDU + 1 ? TCP_HEADER_BYTES + rest : undefined;
}

/** Undefined unless the bytes are exactly one frame. */
export function decodeTcp(frame: Uint8Array): TcpFrame | undefined {
  if (tcpFrameLength(frame) !== frame.length) return undefined;
  const address = frame[TCP_HEADER_BYTES] ?? 0;
  return { transaction: wordAt(frame, 0), address, pdu: frame.slice(TCP_HEADER_BYTES + 1) };
}

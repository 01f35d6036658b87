import type { ModuleClient } from "../bus/client.ts";
import type { SettingValue } from "./setting.ts";

/** A client that sends nothing, and answers from what another master was told. */
export interface OverhearingClient extends ModuleClient {
  /** What `read` makes of the replies that were heard, or else what the project or the user gives for the key. */
  setting(key: string, read: () => Promise<SettingValue>): Promise<SettingValue>;
}

/**
 * For a setting that a driver needs to decode a reading, such as a range. A PLC seldom asks for those, so the monitor
 * can show engineering units only where the driver reads them through this.
 */
export function readForDecoding(
  client: ModuleClient | OverhearingClient,
  key: string,
  read: () => Promise<SettingValue>,
): Promise<SettingValue> {
  return "setting" in client ? client.setting(key, read) : read();
}

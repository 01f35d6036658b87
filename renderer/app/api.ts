import { useEffect, useEffectEvent } from "react";
import { connect } from "../../shared/api/connect.ts";
import type { Api, EventName, Events } from "../../shared/api.ts";
import { transport } from "../transport/transport.ts";

export const api: Api = connect(transport);

/** Listens while the component is mounted. The listener always sees the latest props and state. */
export function useHostEvent<Name extends EventName>(name: Name, listener: (payload: Events[Name]) => void): void {
  const onEvent = useEffectEvent(listener);
  useEffect(() => api.on(name, (payload) => onEvent(payload)), [name]);
}

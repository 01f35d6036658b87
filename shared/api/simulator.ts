export const simulatorCalls = {};

export type SimulatorEvents = Record<never, never>;

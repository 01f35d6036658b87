export const networkCalls = {};

export type NetworkEvents = Record<never, never>;

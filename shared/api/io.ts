export const ioCalls = {};

export type IoEvents = Record<never, never>;

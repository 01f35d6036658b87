export const converterCalls = {};

export type ConverterEvents = Record<never, never>;

export const toolCalls = {};

export type ToolEvents = Record<never, never>;

export const projectCalls = {};

export type ProjectEvents = Record<never, never>;

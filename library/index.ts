export { MultidropError } from "../shared/errors.ts";
export { openLine } from "./line.ts";
export { loadProject } from "./project.ts";
export { startSimulator } from "./simulator.ts";

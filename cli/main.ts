#!/usr/bin/env node
import { enableCompileCache } from "node:module";

// Compiling the program is much of a short command's time. From version 22.8 on, Node can keep the result, but only
// for files that are loaded after this call.
enableCompileCache?.();
void import("./start.ts").then(({ start }) => start());

import fastCheck from "fast-check";

// Property tests must fail the same way on every run; MULTIDROP_SEED explores other cases.
fastCheck.configureGlobal({ seed: Number(process.env.MULTIDROP_SEED ?? 485) });

import type { ModuleClient } from "../../bus/client.ts";
import { hex } from "../../bytes.ts";
import { findRange } from "../common/ranges.ts";
import { ifAnswered } from "../replies.ts";
import { COIL, REGISTER } from "./registers.ts";
import { hasTypePerInput, isAnalog, SPECS, type Spec } from "./specs.ts";

/** A harmless read that only some models answer. */
interface Probe {
  answeredBy(spec: Spec): boolean;
  read(client: ModuleClient): Promise<unknown[]>;
  /** Whether the answer itself suits a model. */
  suits?(spec: Spec, answer: unknown): boolean;
}

function registerProbe(offset: number, answeredBy: Probe["answeredBy"]): Probe {
  return { answeredBy, read: (client) => client.readHoldingRegisters(offset, 1) };
}

const PROBES: readonly Probe[] = [
  {
    ...registerProbe(REGISTER.moduleType, (spec) => spec.ai > 0 && !hasTypePerInput(spec)),
    suits: (spec, code) => findRange(spec.inputRanges, hex(Number(code))) !== undefined,
  },
  registerProbe(REGISTER.inputTypes, hasTypePerInput),
  registerProbe(REGISTER.outputType, (spec) => spec.ao > 0),
  registerProbe(REGISTER.highLimit, (spec) => spec.alarms > 0),
  registerProbe(REGISTER.resistanceOffset, (spec) => spec.thermistor === true),
  ...[1, 4, 8].flatMap((count): Probe[] => [
    { answeredBy: (spec) => spec.di >= count, read: (client) => client.readDiscreteInputs(COIL.inputs, count) },
    { answeredBy: (spec) => spec.do >= count, read: (client) => client.readCoils(COIL.outputs, count) },
  ]),
  { answeredBy: (spec) => spec.ai >= 8, read: (client) => client.readInputRegisters(REGISTER.analogInputs, 8) },
];

/** The models that an undocumented name code may stand for. The known codes read 07, DI, DO, AI, AO, variant. */
export async function findCandidates(client: ModuleClient, code: string): Promise<Spec[]> {
  const byPattern = SPECS.filter((spec) => code.startsWith(`07${spec.di}${spec.do}${spec.ai}${spec.ao}`));
  let candidates = byPattern.length > 0 ? byPattern : [...SPECS];
  for (const probe of PROBES) {
    const answering = candidates.filter(probe.answeredBy);
    const tellsApart = answering.length < candidates.length || (probe.suits && candidates.length > 1);
    if (answering.length === 0 || !tellsApart) continue;
    const answer = await ifAnswered(probe.read(client));
    const fitting = answer
      ? answering.filter((spec) => probe.suits?.(spec, answer[0]) ?? true)
      : candidates.filter((spec) => !probe.answeredBy(spec));
    if (fitting.length > 0) candidates = fitting;
  }
  return candidates;
}

/** The models that may share a known one's name code: theirs is not published, and they have the same channels. */
export function modelsAlike(known: Spec): string[] {
  const sameChannels = (spec: Spec): boolean => spec.di === known.di && spec.do === known.do;
  const isTwin = (spec: Spec): boolean => !spec.modbusName && !isAnalog(spec) && sameChannels(spec);
  return SPECS.filter(isTwin).map((spec) => spec.name);
}

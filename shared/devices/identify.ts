import type { ModuleClient } from "../bus/client.ts";
import { identityText, queryIdentity, type RawIdentity } from "../bus/identity.ts";
import { identityProbe } from "../bus/probe.ts";
import { END_BY_SILENCE_MS } from "../bus/timing.ts";
import { isLostReply, MultidropError } from "../errors.ts";
import { describeAddress } from "../protocols/connection.ts";
import { busFamilies, requireModel } from "./catalogue.ts";
import { ANY_DCON } from "./common/numbered-family.ts";
import type { BusFamily, Device, Recognition } from "./device.ts";
import type { FoundModule } from "./found-module.ts";

interface Match {
  family: BusFamily;
  recognition: Recognition;
}

async function findFamily(client: ModuleClient, identity: RawIdentity): Promise<Match | undefined> {
  for (const family of busFamilies) {
    const recognition = await family.recognize(client, identity);
    if (recognition) return { family, recognition };
  }
  return undefined;
}

/** For a module that has just given `identity`. One that no family knows is listed as unknown. */
export async function recognizeModule(client: ModuleClient, identity: RawIdentity): Promise<FoundModule> {
  const recognition = (await findFamily(client, identity))?.recognition;
  return {
    target: { ...client.connection, ...recognition?.connection, kind: "bus", port: client.line.port },
    model: recognition?.model ?? null,
    candidates: recognition?.candidates ?? [],
    ...(recognition?.alike?.length ? { alike: recognition.alike } : {}),
    identity: identityText(identity),
    firmware: recognition?.firmware ?? null,
    init: recognition?.init ?? false,
  };
}

export async function identifyModule(client: ModuleClient): Promise<FoundModule> {
  return recognizeModule(client, await queryIdentity(client));
}

/** LF+CR comes last, because its CR clears what the other tries left in the buffers of ordinary modules. */
const OTHER_END_CHARS = ["none", "crlf", "lf", "lfcr"] as const;

async function queryWithAnyEndChar(client: ModuleClient): Promise<RawIdentity> {
  try {
    return await queryIdentity(client);
  } catch (silence) {
    if (!isLostReply(silence)) throw silence;
    const { priority, signal, timeoutMs } = client.options;
    // Without an end character a try takes over a second, which a user who set a short timeout does not want.
    // It is still worth it where a converter leaves the factory without one.
    const { address, baud } = client.connection;
    const asShipped = baud === 115200 || (baud === 9600 && address === 1);
    const hurried = timeoutMs !== undefined && timeoutMs < END_BY_SILENCE_MS && !asShipped;
    for (const endChar of OTHER_END_CHARS.slice(hurried ? 1 : 0)) {
      const connection = { ...client.connection, endChar };
      try {
        const { reply } = await client.line.exchange({
          ...identityProbe(connection),
          priority,
          signal,
          responseMs: 100,
        });
        client.connection = connection;
        return reply;
      } catch (error) {
        if (!isLostReply(error)) throw error;
      }
    }
    throw silence;
  }
}

function unknownModel(where: string, identity: RawIdentity, candidates: readonly string[]): MultidropError {
  const answer = identityText(identity);
  const said = answer === null ? "answers, but gives no name" : `calls itself ${JSON.stringify(answer)}`;
  const known = candidates.filter((name) => name !== ANY_DCON);
  const fits = known.length > 0 ? `which may be a ${known.join(" or ")}` : "which is no known model";
  return new MultidropError(
    "unknown-model",
    `${where} ${said}${answer === null ? "" : `, ${fits}`}.`,
    candidates.includes(ANY_DCON)
      ? `Read the model from its label, and name it (--model). With --model ${ANY_DCON}, any module's address, baud rate and checksum can be changed.`
      : `Read the model from its label, and name it (--model${candidates[0] ? ` ${candidates[0]}` : ""}).`,
  );
}

/** `modelName` settles what the module's own answer leaves open. It cannot overrule that answer. */
export async function openModule(client: ModuleClient, modelName?: string, anyEndChar = false): Promise<Device> {
  const named = modelName === undefined ? undefined : requireModel(modelName);
  const namedFamily = named && busFamilies.find((family) => family.models.includes(named));
  if (named && !namedFamily) throw new MultidropError("usage", `The ${named.name} is not an RS-485 module.`);

  const identity = await (anyEndChar && !namedFamily?.endsWithCr ? queryWithAnyEndChar : queryIdentity)(client);
  const found = namedFamily?.generic ? undefined : await findFamily(client, identity);
  // A generic family takes whatever no other knows, so it has no say against the user.
  const match = named && found?.family.generic ? undefined : found;
  const where = `The module at address ${describeAddress(client.connection.address)} on ${client.line.port}`;
  const recognized = match?.recognition.model ? requireModel(match.recognition.model) : undefined;
  const model = named && match?.recognition.alike?.includes(named.name) ? named : (recognized ?? named);
  const family = match?.family ?? namedFamily;
  if (!model || !family) throw unknownModel(where, identity, match?.recognition.candidates ?? []);
  if (named && (model !== named || family !== namedFamily)) {
    const actual = recognized?.name ?? (match?.recognition.candidates.join(" or ") || "module of another family");
    throw new MultidropError("wrong-model", `${where} is a ${actual}, not a ${named.name}.`, "Check the address.");
  }

  // A converter answers at several addresses, and is configured through the first.
  const address = match?.recognition.connection?.address ?? client.connection.address;
  client.connection = { ...client.connection, address };
  return family.open(client, model, match?.recognition, identity);
}

import dns from "node:dns";
import type { ClientSession, DataValue, OPCUAClientOptions, UserIdentityInfo, VariantOptions } from "node-opcua";
import { temporaryFolder } from "./command.ts";

// The library looks up this computer's name as it loads, which may ask the network.
const { lookup } = dns;
Object.assign(dns, { lookup: (...values: unknown[]) => (values.at(-1) as (error: Error) => void)(new Error("No.")) });
export const opcua = await import("node-opcua");
await opcua.extractFullyQualifiedDomainName();
Object.assign(dns, { lookup });
opcua.setWarningLogger(() => undefined);
opcua.setErrorLogger(() => undefined);

const certificates = new opcua.OPCUACertificateManager({
  rootFolder: temporaryFolder(),
  automaticallyAcceptUnknownCertificate: true,
  disableFileWatchers: true,
});

/** Nodes go by the text of their id, like `Cabinet/Pumps/DO0`. */
export interface Visit {
  session: ClientSession;
  read(node: string): Promise<DataValue>;
  /** The value if it is good, and otherwise the name of its status. */
  value(node: string): Promise<unknown>;
  /** Gives the name of the status. */
  write(node: string, dataType: VariantOptions["dataType"], value: unknown): Promise<string>;
  children(nodeId: string): Promise<string[]>;
  close(): Promise<void>;
}

export async function visit(url: string, options: OPCUAClientOptions = {}, user?: UserIdentityInfo): Promise<Visit> {
  const client = opcua.OPCUAClient.create({
    applicationName: "Test client",
    clientCertificateManager: certificates,
    connectionStrategy: { maxRetry: 0 },
    endpointMustExist: false,
    requestedSessionTimeout: 600_000,
    ...options,
  });
  certificates.referenceCounter++;
  const session = await client
    .connect(url)
    .then(() => client.createSession(user))
    .catch(async (error: unknown) => {
      await client.disconnect();
      throw error;
    });
  const read = (node: string): Promise<DataValue> => session.read({ nodeId: `ns=1;s=${node}` });
  return {
    session,
    read,
    async value(node) {
      const { statusCode, value } = await read(node);
      return statusCode.isGood() ? value.value : statusCode.name;
    },
    async write(node, dataType, value) {
      const variant = { dataType, value, arrayType: opcua.VariantArrayType.Scalar };
      const attributeId = opcua.AttributeIds.Value;
      return (await session.write({ nodeId: `ns=1;s=${node}`, attributeId, value: { value: variant } })).name;
    },
    async children(nodeId) {
      const { references } = await session.browse(nodeId);
      return (references ?? []).flatMap(({ browseName }) => (browseName.namespaceIndex ? [browseName.name ?? ""] : []));
    },
    close: () => client.disconnect(),
  };
}

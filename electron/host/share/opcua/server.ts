import { createHash, timingSafeEqual } from "node:crypto";
import { isIPv4, isIPv6 } from "node:net";
import { hostname } from "node:os";
import { makeRoles, WellKnownRoles } from "node-opcua-address-space";
import { OPCUAServer, RegisterServerMethod } from "node-opcua-server";
import { MessageSecurityMode, UserTokenType } from "node-opcua-types";
import type { ServerSetup } from "../messages.ts";
import type { Certificates } from "./certificates.ts";

/** The others rest on SHA-1, and the standard has withdrawn them. */
const POLICIES = ["Basic256Sha256", "Aes128_Sha256_RsaOaep", "Aes256_Sha256_RsaPss"].map(
  (name) => `http://opcfoundation.org/UA/SecurityPolicy#${name}`,
) as NonNullable<NonNullable<ConstructorParameters<typeof OPCUAServer>[0]>["securityPolicies"]>;
const MOST_CLIENTS = 50;

function isLogin({ login }: ServerSetup, user: string, password: string): boolean {
  const digest = (...texts: string[]): Buffer => createHash("sha256").update(JSON.stringify(texts)).digest();
  return login !== undefined && timingSafeEqual(digest(user, password), digest(login.user, login.password));
}

function hostInUrl(address: string): string {
  if (address === "0.0.0.0" || address === "::") return hostname();
  return isIPv6(address) ? `[${address}]` : address;
}

/** With its certificate and the standard's nodes, but not yet listening. */
export async function createServer(setup: ServerSetup, certificates: Certificates): Promise<OPCUAServer> {
  const { address, secure, login } = setup;
  const name = hostInUrl(address);
  const server = new OPCUAServer({
    host: address,
    port: setup.port,
    hostname: name,
    // This is what puts the address into a new certificate.
    alternateHostname: isIPv4(name) ? [name] : [],
    nodesets: [{ name: "standard", source: setup.nodeset }],
    serverInfo: {
      applicationName: { text: "Multidrop", locale: "en" },
      applicationUri: `urn:${hostname()}:Multidrop`,
      productUri: "urn:Multidrop",
    },
    buildInfo: { productName: "Multidrop", manufacturerName: "Multidrop", softwareVersion: setup.version },
    registerServerMethod: RegisterServerMethod.HIDDEN,
    serverCertificateManager: certificates,
    userCertificateManager: certificates,
    securityModes: [secure ? MessageSecurityMode.SignAndEncrypt : MessageSecurityMode.None],
    securityPolicies: POLICIES,
    userTokenTypes: login ? [UserTokenType.Anonymous, UserTokenType.UserName] : [UserTokenType.Anonymous],
    userManager: {
      isValidUser: (user: string, password: string) => isLogin(setup, user, password),
      getUserRoles: (user) =>
        user === login?.user ? makeRoles([WellKnownRoles.AuthenticatedUser, WellKnownRoles.Operator]) : [],
    },
    maxConnectionsPerEndpoint: MOST_CLIENTS,
    serverCapabilities: { maxSessions: MOST_CLIENTS },
  });
  await server.initialize().catch((error: Error) => {
    throw Object.assign(new Error(error.message), { code: "certificates" });
  });
  certificates.expectsClients = true;
  return server;
}

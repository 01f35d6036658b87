import { X509Certificate } from "node:crypto";
import { OPCUACertificateManager } from "node-opcua-certificate-manager";
import type { Stranger } from "../../../../shared/api/share.ts";

const MOST_STRANGERS = 10;

type Verify = OPCUACertificateManager["verifyCertificate"];

/** The folder of certificates. It trusts no client unasked, and tells whom it has turned away. */
export class Certificates extends OPCUACertificateManager {
  readonly #strangers = new Map<string, { stranger: Stranger; certificate: Buffer }>();
  readonly #onStrangers: (strangers: Stranger[]) => void;
  /** Set once the server's own certificate has been checked, which is no stranger. */
  expectsClients = false;

  constructor(rootFolder: string, onStrangers: (strangers: Stranger[]) => void) {
    super({ rootFolder, automaticallyAcceptUnknownCertificate: false });
    this.#onStrangers = onStrangers;
  }

  override async verifyCertificate(...[chain, options]: Parameters<Verify>): ReturnType<Verify> {
    const status = await super.verifyCertificate(chain, options);
    if (this.expectsClients && (status === "Good" || status === "BadCertificateUntrusted")) {
      this.#note(new X509Certificate([chain].flat()[0] as Buffer), status === "Good");
    }
    return status;
  }

  async trustStranger(thumbprint: string): Promise<void> {
    const known = this.#strangers.get(thumbprint);
    if (!known) return;
    await this.trustCertificate(known.certificate);
    this.#note(new X509Certificate(known.certificate), true);
  }

  #note({ fingerprint, subject = "", raw }: X509Certificate, isTrusted: boolean): void {
    const thumbprint = fingerprint.replaceAll(":", "").toLowerCase();
    if (isTrusted !== this.#strangers.has(thumbprint)) return;
    const name = (/^CN=(.*)$/m.exec(subject)?.[1] ?? "").slice(0, 100);
    if (isTrusted) this.#strangers.delete(thumbprint);
    else this.#strangers.set(thumbprint, { stranger: { thumbprint, name }, certificate: raw });
    for (const oldest of [...this.#strangers.keys()].slice(0, -MOST_STRANGERS)) this.#strangers.delete(oldest);
    this.#onStrangers([...this.#strangers.values()].map(({ stranger }) => stranger));
  }
}

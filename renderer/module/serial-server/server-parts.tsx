import { Button, Group } from "@mantine/core";
import type { ComponentType, ReactNode } from "react";
import type { LiveSubject, SubjectProps } from "../../app/feature.ts";
import { Section } from "../../components/layout.tsx";
import { Notice } from "../../components/notice.tsx";
import { notifyDone } from "../../components/notify.tsx";
import { type SettingsEditor, useSettings } from "../../components/settings/use-settings.ts";
import { ConsoleSteps, ROUTE_LABELS, ROUTE_REACH } from "../../pages/search/ethernet/serial-setup.tsx";
import { prepareSocketTest } from "../../pages/tools/socket-test/socket-test-store.ts";
import { BusBehind } from "./bus-behind.tsx";
import { LoginForm } from "./login-form.tsx";
import { Maintenance } from "./maintenance.tsx";
import { WebPageButton } from "./web-page-button.tsx";

interface ServerProps extends LiveSubject {
  editor: SettingsEditor;
}

/** Makes a part that shows for a live serial server only, and reads no other module's settings. */
function forServers(Part: ComponentType<ServerProps>): ComponentType<SubjectProps> {
  function WithEditor({ subject }: { subject: LiveSubject }): ReactNode {
    return <Part {...subject} editor={useSettings(subject)} />;
  }
  return ({ subject }) =>
    subject.kind === "live" && subject.module.target.kind !== "bus" && <WithEditor subject={subject} />;
}

export const ServerActions = forServers(({ module: { target, ip }, model, editor }) => {
  if (target.kind !== "lan" || !ip) return null;
  const { stored } = editor;
  const canTest = editor.ready && stored["socket.mode"] !== "http-client";
  return (
    <Group gap="xs" wrap="nowrap">
      {canTest && (
        <Button variant="default" onClick={() => prepareSocketTest(target.network, ip, stored)}>
          Socket Test
        </Button>
      )}
      {model?.family === "t2" && (
        <WebPageButton network={target.network} ip={ip} port={Number(stored["network.httpPort"] ?? 80)} />
      )}
    </Group>
  );
});

export const ServerHeader = forServers(({ module: { target, ip, notices = [] }, editor }) => {
  if (target.kind === "console") {
    return (
      <Section title={`Through its serial port: ${ROUTE_LABELS[target.route]}`} description={ROUTE_REACH[target.route]}>
        <ConsoleSteps route={target.route} />
      </Section>
    );
  }
  if (target.kind !== "lan") return null;
  return (
    <>
      {notices.length > 0 && (
        <Notice tone="warning" title={notices.join(" ")}>
          Its settings work all the same. Its web page and its data need an address of its own that this computer can
          reach.
        </Notice>
      )}
      {editor.error?.code === "wrong-password" && <LoginForm target={target} onDone={editor.reload} />}
      {editor.ready && ip && <BusBehind editor={editor} network={target.network} ip={ip} />}
    </>
  );
});

export const ServerFooter = forServers(({ module, model, editor }) => {
  const { target } = module;
  if (!editor.ready) return null;
  if (model?.family === "t2") return <Maintenance module={module} />;
  const onDone = (): void => notifyDone("The next write uses this password.");
  return target.kind === "lan" && <LoginForm target={target} isT24 onDone={onDone} />;
});

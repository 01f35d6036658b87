import { CloseButton, Text } from "@mantine/core";
import type { ReactNode } from "react";
import type { Shared } from "../../../shared/api/share.ts";
import { api } from "../../app/api.ts";
import { ActionButton } from "../../components/action.tsx";
import { ErrorNotice, Notice } from "../../components/notice.tsx";
import { notifyDone } from "../../components/notify.tsx";
import { useProject } from "../project/store.ts";
import { useShare } from "./store.ts";

async function copyAddress(url: string): Promise<void> {
  await navigator.clipboard.writeText(url);
  notifyDone("Copied the address to the clipboard.");
}

function Summary({ shared }: { shared: Shared }): ReactNode {
  const { url, settings, modules, channels, certificates } = shared;
  const started = useShare((state) => state.project);
  const hasChanged = useProject(
    ({ project }) => started !== undefined && (project.modules !== started.modules || project.ports !== started.ports),
  );
  const warnings = [
    ...(hasChanged ? ["Clients see the project as it was. Turn Share off and on to give them the changes."] : []),
    ...shared.warnings,
  ];
  return (
    <Notice
      tone={warnings.length > 0 ? "warning" : "ok"}
      title={settings.allowWrites ? `Shared at ${url}. Clients may set outputs.` : `Shared at ${url}, read-only.`}
      actions={<ActionButton action={() => copyAddress(url)}>Copy address</ActionButton>}
    >
      {/* It scrolls, since a cut cable gives a warning for every module. */}
      <Text component="div" mah="18vh" style={{ overflowY: "auto" }} tabIndex={warnings.length > 0 ? 0 : undefined}>
        <div>{`Modules: ${modules}. Channels: ${channels}.`}</div>
        {certificates && <div>{`The certificates are in ${certificates}.`}</div>}
        {warnings.map((warning) => (
          <div key={warning}>{warning}</div>
        ))}
      </Text>
    </Notice>
  );
}

export function ShareNotices(): ReactNode {
  const { shared, error } = useShare();
  const stranger = shared?.strangers.at(-1);
  return (
    <>
      <ErrorNotice
        error={error}
        actions={<CloseButton aria-label="Dismiss" onClick={() => useShare.setState({ error: undefined })} />}
      />
      {shared && <Summary shared={shared} />}
      {stranger && (
        <Notice
          key={stranger.thumbprint}
          tone="warning"
          title={`The client "${stranger.name}" was turned away`}
          actions={
            <ActionButton action={() => api.call("share.trust", { thumbprint: stranger.thumbprint })}>
              Trust
            </ActionButton>
          }
        >
          {`Trust it only if your client shows this thumbprint for its certificate: ${stranger.thumbprint}`}
        </Notice>
      )}
    </>
  );
}

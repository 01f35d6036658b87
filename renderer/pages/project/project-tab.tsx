import { Button, CloseButton } from "@mantine/core";
import type { ReactNode } from "react";
import { TabPage } from "../../components/layout.tsx";
import { ErrorNotice, Notice } from "../../components/notice.tsx";
import { ShareNotices } from "../share/share-notices.tsx";
import { BatchView } from "./batch-view.tsx";
import { BusyProgress } from "./busy-progress.tsx";
import { discardRecovered } from "./file-actions.ts";
import { ModulesView } from "./modules-view.tsx";
import { PortsView } from "./ports-view.tsx";
import { Toolbar } from "./toolbar.tsx";
import { attempt, useWork } from "./work-store.ts";
import { useWriteRequest } from "./write-actions.ts";

const VIEWS = { modules: ModulesView, ports: PortsView, batch: BatchView };

function Notices(): ReactNode {
  const { error, recoveredAt, snapshot, busy, batch } = useWork();
  const inDialog = useWriteRequest(({ request }) => request !== undefined);
  const isBatch = batch !== undefined && batch.phase !== "idle" && batch.phase !== "finished";
  return (
    <>
      <ErrorNotice
        error={error}
        actions={<CloseButton aria-label="Dismiss" onClick={() => useWork.setState({ error: undefined })} />}
      />
      {recoveredAt !== undefined && (
        <Notice
          title={`Recovered unsaved changes from ${new Date(recoveredAt).toLocaleString()}`}
          actions={
            <>
              <Button variant="default" onClick={() => attempt(discardRecovered)}>
                Discard them
              </Button>
              <Button variant="default" onClick={() => useWork.setState({ recoveredAt: undefined })}>
                Keep them
              </Button>
            </>
          }
        />
      )}
      {snapshot?.interrupted && !busy && (
        <Notice tone="warning" title="The last write was cut short">
          Write again to finish it, or restore the snapshot from the Project menu.
        </Notice>
      )}
      {!inDialog && !isBatch && <BusyProgress />}
    </>
  );
}

export function ProjectTab(): ReactNode {
  const View = VIEWS[useWork((state) => state.view)];
  return (
    <TabPage fill>
      <Toolbar />
      <ShareNotices />
      <Notices />
      <View />
    </TabPage>
  );
}

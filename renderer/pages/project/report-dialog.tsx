import { Button, Group, Modal, Stack } from "@mantine/core";
import { IconPrinter } from "@tabler/icons-react";
import { type ReactNode, useMemo, useRef } from "react";
import { commissioningReport } from "../../../shared/project/report.ts";
import { api } from "../../app/api.ts";
import { inElectron } from "../../app/app-store.ts";
import { chooseFile, saveTextAs } from "../../app/files/choose-file.ts";
import { currentTranslator } from "../../app/language/current.ts";
import { useAction } from "../../components/action.tsx";
import { useFocusReturn } from "../../components/focus-return.ts";
import { ErrorNotice, Notice } from "../../components/notice.tsx";
import { notifyDone } from "../../components/notify.tsx";
import { count } from "../../components/words.ts";
import { BusyProgress } from "./busy-progress.tsx";
import { compareAsking } from "./port-question.tsx";
import { projectName, useProject } from "./store.ts";
import { useComparisons, useWork } from "./work-store.ts";

async function savePage(html: string): Promise<void> {
  const file = await saveTextAs("html", `${projectName()} report.html`, html);
  if (file) notifyDone(`Saved the report to ${file.path}`);
}

async function savePdf(html: string): Promise<void> {
  const file = await chooseFile({ mode: "save", kind: "pdf", suggestedName: `${projectName()} report.pdf` });
  if (!file) return;
  await api.call("files.writePdf", { grant: file.id, html });
  notifyDone(`Saved the report to ${file.path}`);
}

export function ReportDialog({ onClose }: { onClose(): void }): ReactNode {
  useFocusReturn();
  const project = useProject((state) => state.project);
  const title = useProject(projectName);
  const comparisons = useComparisons();
  const failures = useWork((state) => state.failures);
  const cutShort = useWork((state) => state.snapshot?.interrupted);
  const busy = useWork((state) => state.busy !== undefined);
  const translator = currentTranslator();
  const html = useMemo(() => {
    const interrupted = cutShort && project.modules.some(({ id }) => comparisons[id]?.status !== "match");
    return commissioningReport(project, { title, time: Date.now(), comparisons, failures, interrupted, translator });
  }, [project, title, comparisons, failures, cutShort, translator]);
  const frame = useRef<HTMLIFrameElement>(null);
  const action = useAction((work: () => unknown) => work());
  const print = (): unknown =>
    inElectron() ? api.call("files.print", { html }) : frame.current?.contentWindow?.print();
  const unread = project.modules.filter(({ id }) => !comparisons[id]).length;
  const button = (label: string, work: () => unknown): ReactNode => (
    <Button variant="default" disabled={busy} onClick={() => action.run(work)}>
      {label}
    </Button>
  );
  return (
    <Modal opened title="Commissioning report" size={820} yOffset="3vh" onClose={onClose}>
      <Stack gap="sm" className="project-report">
        {unread > 0 && !busy && (
          <Notice tone="warning" actions={button("Compare now", () => compareAsking())}>
            {`The report has no readings of ${count(unread, "module")}.`}
          </Notice>
        )}
        <BusyProgress />
        <ErrorNotice error={action.error} />
        {/* No script runs in it. The same origin lets this page print it. */}
        <iframe ref={frame} title="Report preview" sandbox="allow-same-origin allow-modals" srcDoc={html} />
        <Group justify="flex-end" gap="xs">
          <Button variant="default" mr="auto" data-autofocus onClick={onClose}>
            Close
          </Button>
          {button("Save as web page…", () => savePage(html))}
          {inElectron() && button("Save as PDF…", () => savePdf(html))}
          <Button leftSection={<IconPrinter size={14} />} disabled={busy} onClick={() => action.run(print)}>
            {inElectron() ? "Print…" : "Print or save as PDF…"}
          </Button>
        </Group>
      </Stack>
    </Modal>
  );
}

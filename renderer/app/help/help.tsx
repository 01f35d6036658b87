import { Button, Group, Modal } from "@mantine/core";
import { type ComponentType, type ReactNode, useRef, useState } from "react";
import type { TrafficEntry } from "../../../shared/bus/traffic.ts";
import { ActionButton } from "../../components/action.tsx";
import { useFocusReturn } from "../../components/focus-return.ts";
import { notifyDone } from "../../components/notify.tsx";
import { useHostEvent } from "../api.ts";
import { useCommand } from "../commands.ts";
import { diagnostics, FRAMES_KEPT } from "./diagnostics.ts";
import { About, InitMode, Navigation, Wiring } from "./topics.tsx";

interface Topic {
  title: string;
  content: ComponentType;
}

function TopicDialog({ topic, onCopy, onClose }: { topic: Topic; onCopy(): unknown; onClose(): void }): ReactNode {
  useFocusReturn();
  return (
    <Modal opened title={topic.title} size={720} onClose={onClose}>
      <topic.content />
      <Group justify="space-between" mt="md">
        <ActionButton action={onCopy}>Copy diagnostics</ActionButton>
        <Button data-autofocus onClick={onClose}>
          Close
        </Button>
      </Group>
    </Modal>
  );
}

export function Help(): ReactNode {
  const [topic, setTopic] = useState<Topic>();
  const frames = useRef<TrafficEntry[]>([]);
  useHostEvent("traffic", ({ entries }) => {
    frames.current = [...frames.current, ...entries].slice(-FRAMES_KEPT);
  });
  async function copy(): Promise<void> {
    await navigator.clipboard.writeText(diagnostics(frames.current));
    notifyDone("Copied the versions, ports, modules and last frames to the clipboard.");
  }
  useCommand("help.window", () => setTopic({ title: "Finding your way", content: Navigation }));
  useCommand("help.wiring", () => setTopic({ title: "Wiring an RS-485 bus", content: Wiring }));
  useCommand("help.init", () => setTopic({ title: "INIT mode", content: InitMode }));
  useCommand("help.about", () => setTopic({ title: "About Multidrop", content: About }));
  useCommand("help.diagnostics", copy);
  return topic && <TopicDialog topic={topic} onCopy={copy} onClose={() => setTopic(undefined)} />;
}

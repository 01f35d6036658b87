import { Button } from "@mantine/core";
import {
  type Icon,
  IconAlertTriangle,
  IconCheck,
  IconEqualNot,
  IconPlugOff,
  IconQuestionMark,
  IconX,
} from "@tabler/icons-react";
import type { ReactNode } from "react";
import { updateEntry } from "../../../shared/project/edit.ts";
import { modelOf } from "../../../shared/project/entry-model.ts";
import { settingNamed } from "../../../shared/project/entry-values.ts";
import type { EntryProblem } from "../../../shared/project/problems.ts";
import {
  type CompareStatus,
  type Comparison,
  matchesInInit,
  statusWords,
  WRITE_FAILED,
} from "../../../shared/project/results.ts";
import { Notice, Tag, type Tone } from "../../components/notice.tsx";
import { editProject, useOverview } from "./store.ts";

const LOOKS: Record<CompareStatus, { tone: Tone; icon: Icon }> = {
  match: { tone: "ok", icon: IconCheck },
  differs: { tone: "warning", icon: IconEqualNot },
  "wrong-model": { tone: "danger", icon: IconX },
  "not-found": { tone: "danger", icon: IconQuestionMark },
  "no-port": { tone: "danger", icon: IconPlugOff },
  unreadable: { tone: "danger", icon: IconAlertTriangle },
};

const PROBLEM_WORDS = { invalid: "Invalid value", clash: "Address clash", mixed: "Mixed line settings" } as const;

export function StatusTag(outcome: Pick<Comparison, "status" | "init">): ReactNode {
  const { tone, icon } = LOOKS[outcome.status];
  return (
    <Tag tone={matchesInInit(outcome) ? "warning" : tone} icon={icon}>
      {statusWords(outcome)}
    </Tag>
  );
}

export function FailureTag(): ReactNode {
  return (
    <Tag tone="danger" icon={IconX}>
      {WRITE_FAILED}
    </Tag>
  );
}

export function ProblemTag({ problem: { blocking, kind, message } }: { problem: EntryProblem }): ReactNode {
  return (
    <Tag tone={blocking ? "danger" : "warning"} icon={IconAlertTriangle} title={message}>
      {kind === "mixed" ? "Mixed line" : PROBLEM_WORDS[kind]}
    </Tag>
  );
}

function ProblemNotice({ problem: { entry, key, kind, message, blocking } }: { problem: EntryProblem }): ReactNode {
  const model = modelOf(entry);
  // No form has a field for a setting that the model lacks.
  const isStray = model && key in entry.settings && !settingNamed(model, key);
  const { [key]: _stray, ...settings } = entry.settings;
  const remove = (): void => editProject((project) => updateEntry(project, entry.id, () => ({ ...entry, settings })));
  return (
    <Notice
      tone={blocking ? "danger" : "warning"}
      actions={
        isStray && (
          <Button variant="default" onClick={remove}>
            Remove it
          </Button>
        )
      }
    >
      <b>{kind === "invalid" ? ((model && settingNamed(model, key)?.label) ?? key) : PROBLEM_WORDS[kind]}:</b> {message}
    </Notice>
  );
}

interface ProblemsProps {
  id: string;
  /** For a form that marks invalid values itself. */
  withoutValues?: boolean;
}

export function EntryProblems({ id, withoutValues }: ProblemsProps): ReactNode {
  const problems = useOverview().problemsOf.get(id) ?? [];
  return problems
    .filter(({ kind }) => !withoutValues || kind !== "invalid")
    .map((problem) => <ProblemNotice key={problem.key + problem.message} problem={problem} />);
}

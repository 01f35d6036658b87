import { Button, Group, Modal } from "@mantine/core";
import type { ReactNode } from "react";
import { create } from "zustand";
import { useFocusReturn } from "./focus-return.ts";

interface Question<Answer extends string> {
  title: string;
  message: ReactNode;
  /** Left to right, after Cancel. The last is the main one. */
  answers: { value: Answer; label: string; danger?: boolean }[];
}

interface Asked extends Question<string> {
  resolve(answer: string | undefined): void;
}

const useQuestions = create<{ queue: Asked[] }>(() => ({ queue: [] }));

/** Resolves to undefined when the user cancels. */
export function ask<Answer extends string>(question: Question<Answer>): Promise<Answer | undefined> {
  return new Promise((resolve) => {
    useQuestions.setState(({ queue }) => ({ queue: [...queue, { ...question, resolve } as Asked] }));
  });
}

interface Confirmation {
  title: string;
  message: ReactNode;
  /** Names the deed: "Restore factory settings". */
  confirmLabel: string;
  danger?: boolean;
}

export async function confirm({ title, message, confirmLabel, danger }: Confirmation): Promise<boolean> {
  return (await ask({ title, message, answers: [{ value: "yes", label: confirmLabel, danger }] })) === "yes";
}

function QuestionDialog({ question }: { question: Asked }): ReactNode {
  useFocusReturn();
  function answer(value: string | undefined): void {
    useQuestions.setState(({ queue }) => ({ queue: queue.filter((asked) => asked !== question) }));
    question.resolve(value);
  }
  return (
    <Modal opened title={question.title} onClose={() => answer(undefined)} zIndex={300} size={480}>
      <div style={{ whiteSpace: "pre-line" }}>{question.message}</div>
      <Group justify="flex-end" gap="xs" mt="lg">
        {/* Cancel has the focus, so that a stray Enter never moves an output. */}
        <Button variant="default" data-autofocus onClick={() => answer(undefined)}>
          Cancel
        </Button>
        {question.answers.map(({ value, label, danger }, index) => (
          <Button
            key={value}
            variant={index === question.answers.length - 1 ? "filled" : "default"}
            color={danger ? "red" : undefined}
            onClick={() => answer(value)}
          >
            {label}
          </Button>
        ))}
      </Group>
    </Modal>
  );
}

export function Questions(): ReactNode {
  const question = useQuestions(({ queue }) => queue[0]);
  return question && <QuestionDialog key={question.title} question={question} />;
}

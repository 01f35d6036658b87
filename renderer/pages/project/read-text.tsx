import { NativeSelect, Stack } from "@mantine/core";
import { type ReactNode, useState } from "react";
import type { FileGrant } from "../../../shared/api/files.ts";
import { CODE_PAGES, type CodePage } from "../../../shared/files/code-pages.ts";
import { api } from "../../app/api.ts";
import { useAction } from "../../components/action.tsx";
import { confirm } from "../../components/confirm.tsx";
import { ErrorNotice } from "../../components/notice.tsx";

interface ChoiceProps {
  file: FileGrant;
  guess: CodePage;
  text: string;
  onChoose(codePage: CodePage): void;
}

const OPTIONS = Object.entries(CODE_PAGES).map(([value, name]) => ({ value, label: `${name} (${value})` }));

function sampleOf(text: string): string {
  const lines = text.split("\n").filter((line) => /\P{ASCII}/u.test(line));
  return lines
    .slice(0, 4)
    .map((line) => line.trim().slice(0, 120))
    .join("\n");
}

function CodePageChoice({ file, guess, text, onChoose }: ChoiceProps): ReactNode {
  const [sample, setSample] = useState(() => sampleOf(text));
  const preview = useAction(async (codePage: CodePage) => {
    setSample(sampleOf((await api.call("project.read", { grant: file.id, codePage })).text));
  });
  function choose(codePage: CodePage): void {
    onChoose(codePage);
    void preview.run(codePage);
  }
  return (
    <Stack gap="xs">
      It was saved in a Windows code page, and does not say which. Check that these lines read correctly.
      <NativeSelect
        label="Code page"
        data={OPTIONS}
        defaultValue={guess}
        onChange={(event) => choose(event.currentTarget.value as CodePage)}
      />
      {preview.error ? (
        <ErrorNotice error={preview.error} />
      ) : (
        <div className="mono project-sample" translate="no">
          {sample}
        </div>
      )}
    </Stack>
  );
}

/** The text of a file. The user confirms a code page that had to be guessed. Undefined when they cancel. */
export async function readText(file: FileGrant): Promise<string | undefined> {
  const { text, guess } = await api.call("project.read", { grant: file.id });
  if (!guess) return text;
  let { codePage } = guess;
  const choose = (chosen: CodePage): void => {
    codePage = chosen;
  };
  const message = <CodePageChoice file={file} guess={codePage} text={text} onChoose={choose} />;
  if (!(await confirm({ title: `${file.name} is not Unicode`, message, confirmLabel: "Continue" }))) return undefined;
  return (await api.call("project.read", { grant: file.id, codePage })).text;
}

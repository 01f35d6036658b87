import type { ReactNode } from "react";
import { ErrorBoundary } from "../../components/error-boundary.tsx";
import type { SubjectProps } from "../feature.ts";
import { useFeatureParts } from "../features.ts";

/** One kind of part, from every feature that has it. */
export function FeatureParts({ part }: { part: "resident" | "treeSection" | "statusItem" | "bottomPanel" }): ReactNode {
  return useFeatureParts(part).map(([folder, Part]) => (
    <ErrorBoundary key={folder} name={`A part of the window (${folder})`}>
      <Part />
    </ErrorBoundary>
  ));
}

interface SubjectPartsProps extends SubjectProps {
  part: "configurationHeader" | "configurationFooter" | "moduleActions";
}

export function SubjectParts({ part, subject }: SubjectPartsProps): ReactNode {
  return useFeatureParts(part).map(([folder, Part]) => (
    <ErrorBoundary key={folder} name={`A part of this tab (${folder})`}>
      <Part subject={subject} />
    </ErrorBoundary>
  ));
}

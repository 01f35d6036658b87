import { List, Text } from "@mantine/core";
import type { ReactNode } from "react";
import type { SubjectProps } from "../../app/feature.ts";
import { Section } from "../../components/layout.tsx";

/** What the driver of this model's family rests on, and what it leaves out. */
export function FamilyStanding({ subject }: SubjectProps): ReactNode {
  const notes = subject.model?.familyNotes;
  if (!notes) return null;
  return (
    <Section title="How far this is confirmed" description={notes.title}>
      <Text>{notes.confirmed}</Text>
      {notes.leftOut && (
        <details>
          <summary style={{ cursor: "pointer" }}>What is not offered</summary>
          <List size="sm" mt={4} pr="lg">
            {notes.leftOut.map((item) => (
              <List.Item key={item}>{item}</List.Item>
            ))}
          </List>
        </details>
      )}
    </Section>
  );
}

import { useColorScheme } from "@mantine/hooks";
import { z } from "zod";
import { usePreference } from "./preferences.ts";

const schemeSchema = z.enum(["light", "dark"]);
type Scheme = z.infer<typeof schemeSchema>;

/** The system's, until the user chooses. */
export function useScheme(): { scheme: Scheme; toggle(): void } {
  const system = useColorScheme("light", { getInitialValueInEffect: false });
  const [scheme, setScheme] = usePreference("theme", schemeSchema, system);
  return { scheme, toggle: () => setScheme(scheme === "dark" ? "light" : "dark") };
}

import "./app/no-eval.ts";
import "@fontsource-variable/inter/index.css";
import "@fontsource-variable/jetbrains-mono/index.css";
import "@mantine/core/styles.css";
import "@mantine/notifications/styles.css";
import "./styles.css";
import "./components/components.css";
import "./app/window/window.css";
import { createRoot } from "react-dom/client";
import type { Feature } from "./app/feature.ts";
import { start } from "./app/start.ts";
import { App } from "./app/window/app.tsx";

const found = import.meta.glob<Feature>(["./{app,pages,module}/**/feature.ts", "!./app/feature.ts"], {
  eager: true,
  import: "feature",
});
const features = Object.fromEntries(Object.entries(found).map(([path, feature]) => [path.split("/").at(-2), feature]));
const root = createRoot(document.getElementById("root") as HTMLElement);

start().then(
  () => root.render(<App features={features} />),
  (error: unknown) => root.render(<App features={features} startError={error} />),
);

import { MantineProvider } from "@mantine/core";
import type { ReactNode } from "react";
import { Questions } from "../../components/confirm.tsx";
import { ContextMenu } from "../../components/context-menu.tsx";
import { ErrorBoundary } from "../../components/error-boundary.tsx";
import { TabPage } from "../../components/layout.tsx";
import { ErrorNotice } from "../../components/notice.tsx";
import { PlanDialog } from "../../components/settings/plan-dialog.tsx";
import { useScheme } from "../color-scheme.ts";
import type { Feature } from "../feature.ts";
import { FeaturesContext } from "../features.ts";
import { useLocale } from "../language/language-store.ts";
import { cssVariables, theme } from "../theme.ts";
import { BottomPanel } from "./bottom-panel.tsx";
import { FeatureParts } from "./feature-parts.tsx";
import { Sidebar } from "./sidebar.tsx";
import { StatusBar } from "./status-bar.tsx";
import { Workspace } from "./workspace.tsx";

function Frame(): ReactNode {
  return (
    <div className="window">
      <Sidebar />
      <main className="window-main">
        <Workspace />
        <BottomPanel />
      </main>
      <StatusBar />
      <FeatureParts part="resident" />
      <PlanDialog />
      <Questions />
      <ContextMenu />
    </div>
  );
}

export function App({ features, startError }: { features: Record<string, Feature>; startError?: unknown }): ReactNode {
  const { scheme } = useScheme();
  useLocale();
  return (
    <MantineProvider theme={theme} cssVariablesResolver={cssVariables} forceColorScheme={scheme}>
      <FeaturesContext value={features}>
        <ErrorBoundary name="The window">
          {startError ? (
            <TabPage>
              <ErrorNotice error={startError} />
            </TabPage>
          ) : (
            <Frame />
          )}
        </ErrorBoundary>
      </FeaturesContext>
    </MantineProvider>
  );
}

import { Box, Button, Stack } from "@mantine/core";
import { IconPlug, IconSearch, IconSearchOff } from "@tabler/icons-react";
import { type ReactNode, useMemo } from "react";
import { modbusTcpAdvice } from "../../../shared/lan/network-port.ts";
import { explainsSilence, type SearchResult } from "../../../shared/search/options.ts";
import { useApp } from "../../app/app-store.ts";
import { runCommand } from "../../app/commands.ts";
import { forgetModules } from "../../app/module-actions.ts";
import { useModules } from "../../app/modules-store.ts";
import { repeatSearch, useSearch } from "../../app/search-store.ts";
import { compareModules } from "../../app/window/tree-groups.ts";
import { ActionButton } from "../../components/action.tsx";
import { EmptyState, Section } from "../../components/layout.tsx";
import { ErrorNotice, Notice } from "../../components/notice.tsx";
import { count, formatDuration } from "../../components/words.ts";
import { WorkProgress } from "../../components/work-progress.tsx";
import { FoundTable } from "./found-table.tsx";
import { OtherMasterNotice } from "./other-master-notice.tsx";
import { searchDemoBus } from "./presets.ts";

function Progress(): ReactNode {
  const progress = useSearch((state) => state.progress);
  return (
    <Box px="sm" py="xs" style={{ borderBottom: "1px solid var(--border)" }}>
      <WorkProgress
        label="Searching"
        fraction={progress?.fraction ?? 0}
        remainingMs={progress?.remainingMs}
        detail={progress?.current}
        onStop={() => runCommand("search.stop")}
      />
    </Box>
  );
}

function Troubles(): ReactNode {
  const error = useSearch((state) => state.error);
  const warnings = useSearch((state) => state.warnings);
  const failures = useSearch((state) => state.result?.failures) ?? [];
  if (!error && warnings.length + failures.length === 0) return null;
  return (
    <Stack gap={6} px="sm" pt="xs">
      <ErrorNotice error={error} />
      {failures.map(({ port, error }) => (
        <ErrorNotice
          key={port}
          error={error.message.includes(port) ? error : { ...error, message: `${port}: ${error.message}` }}
        />
      ))}
      {warnings.map((warning) => {
        const { code, port, message } = warning;
        if (code === "other-master") return <OtherMasterNotice key={port} warning={warning} />;
        return (
          <Notice key={port + message} tone="warning">
            {message.includes(port) ? message : `${port}: ${message}`}
          </Notice>
        );
      })}
    </Stack>
  );
}

function Welcome(): ReactNode {
  const hasAdapter = useApp((state) => state.ports.some(({ vendorId }) => vendorId));
  const demo = (
    <Button variant={hasAdapter ? "default" : "filled"} onClick={searchDemoBus}>
      Search the demo bus
    </Button>
  );
  return hasAdapter ? (
    <EmptyState icon={IconSearch} title="Choose a port and start the search" actions={demo}>
      A search only reads: it changes no setting and moves no output. To look around first, try the simulated modules of
      the demo bus.
    </EmptyState>
  ) : (
    <EmptyState icon={IconPlug} title="No USB adapter is plugged in" actions={demo}>
      Plug in a USB to RS-485 adapter, or choose another port. Until then, the demo bus has simulated modules on which
      you can try everything.
    </EmptyState>
  );
}

function NothingFound(): ReactNode {
  const { protocols, otherMakers, ports } = useSearch((state) => state.lastForm ?? state.form);
  const asksModbus = protocols.some((protocol) => protocol !== "dcon");
  const offersProbe = asksModbus && !otherMakers;
  const actions = (
    <>
      {offersProbe && (
        <Button variant="default" onClick={() => repeatSearch({ otherMakers: true })}>
          Probe for other makers' devices
        </Button>
      )}
      <Button variant="default" onClick={() => runCommand("help.wiring")}>
        Check the wiring
      </Button>
      <Button variant="default" onClick={() => runCommand("help.init")}>
        Use INIT mode
      </Button>
    </>
  );
  return (
    <EmptyState icon={IconSearchOff} title="No module answered" actions={actions}>
      Check that the modules have power, and that D+ and D− are not swapped. If you do not know a module's settings,
      Find my module tries them all.
      {offersProbe && " Other makers' devices may ignore the question that a search asks."}
      {asksModbus && ports.flatMap((port) => modbusTcpAdvice(port) ?? []).map((advice) => ` ${advice}`)}
    </EmptyState>
  );
}

/** Where a port failed or a warning names the cause, that says what to try, and advice on wiring or adapters would mislead. */
function NoModules({ result }: { result: SearchResult | undefined }): ReactNode {
  if (result && (result.failures.length > 0 || explainsSilence(result.warnings))) return null;
  return result && !result.stopped && result.modules.length === 0 ? <NothingFound /> : <Welcome />;
}

function summarize({ modules, stopped, elapsedMs }: SearchResult): string {
  const [found, time] = [count(modules.length, "module"), formatDuration(elapsedMs)];
  return stopped ? `Stopped after ${time}, with ${found} found` : `Found ${found} in ${time}`;
}

export function SearchResults(): ReactNode {
  const running = useSearch((state) => state.running);
  const result = useSearch((state) => state.result);
  const found = useSearch((state) => state.found);
  const listed = useModules((state) => state.modules);
  const onBuses = useMemo(() => listed.filter(({ target }) => target.kind === "bus").sort(compareModules), [listed]);
  const shown = found ? onBuses.filter(({ id }) => found.includes(id)) : onBuses;

  async function clear(): Promise<void> {
    await forgetModules(onBuses);
    if (useModules.getState().modules.length < listed.length)
      useSearch.setState({ result: undefined, found: undefined, warnings: [] });
  }
  const status = <span role="status">{running ? `${shown.length} so far` : result && summarize(result)}</span>;
  const actions = !running && onBuses.length > 0 && (
    <ActionButton size="compact-xs" variant="subtle" action={clear}>
      Clear the list
    </ActionButton>
  );
  return (
    <Section title="Results" description={status} actions={actions} flush grow>
      {running && <Progress />}
      <div className="search-results">
        <Troubles />
        {shown.length > 0 && <FoundTable modules={shown} />}
        {shown.length === 0 && running && (
          <EmptyState title="Listening for modules">They appear here as they answer.</EmptyState>
        )}
        {shown.length === 0 && !running && <NoModules result={result} />}
      </div>
    </Section>
  );
}

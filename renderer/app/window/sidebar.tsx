import { ActionIcon, Menu, Text, Tooltip } from "@mantine/core";
import { Notifications } from "@mantine/notifications";
import { IconMenu2, IconMoon, IconSun } from "@tabler/icons-react";
import { Fragment, type ReactNode } from "react";
import logo from "../../../build/icons/icon.svg";
import { MENUS } from "../../../shared/api/menu.ts";
import { inElectron } from "../app-store.ts";
import { useScheme } from "../color-scheme.ts";
import { runCommand, useCommand } from "../commands.ts";
import { LanguageMenu } from "../language/language-menu.tsx";
import { FeatureParts } from "./feature-parts.tsx";
import { ModuleTree } from "./module-tree.tsx";

/** Stands in for the native menu, in a browser. */
function MainMenu(): ReactNode {
  return (
    <Menu position="bottom-start" width={270} styles={{ item: { paddingBlock: 3 }, label: { paddingBottom: 0 } }}>
      <Menu.Target>
        <ActionIcon aria-label="Menu">
          <IconMenu2 size={16} />
        </ActionIcon>
      </Menu.Target>
      <Menu.Dropdown mah="calc(100vh - 48px)" style={{ overflowY: "auto" }}>
        {MENUS.map(({ label, items }) => (
          <Fragment key={label}>
            <Menu.Label>{label}</Menu.Label>
            {items.map(({ command, label, shortcut }) => (
              <Menu.Item
                key={command}
                aria-keyshortcuts={shortcut?.replace("Ctrl", "Control")}
                rightSection={
                  <span className="muted" aria-hidden>
                    {shortcut}
                  </span>
                }
                onClick={() => runCommand(command)}
              >
                {label}
              </Menu.Item>
            ))}
          </Fragment>
        ))}
      </Menu.Dropdown>
    </Menu>
  );
}

function ThemeSwitch(): ReactNode {
  const { scheme, toggle } = useScheme();
  useCommand("view.theme", toggle);
  const label = `Switch to the ${scheme === "dark" ? "light" : "dark"} theme`;
  return (
    <Tooltip label={label}>
      <ActionIcon aria-label={label} onClick={toggle}>
        {scheme === "dark" ? <IconSun size={16} /> : <IconMoon size={16} />}
      </ActionIcon>
    </Tooltip>
  );
}

export function Sidebar(): ReactNode {
  return (
    <div className="sidebar">
      <header className="sidebar-head">
        <img src={logo} alt="" width={20} height={20} />
        <Text component="h1" fw={650} size="lg" flex={1} ml={6}>
          Multidrop
        </Text>
        <LanguageMenu />
        <ThemeSwitch />
        {!inElectron() && <MainMenu />}
      </header>
      <nav className="sidebar-body" aria-label="Ports and modules">
        <ModuleTree />
        <FeatureParts part="treeSection" />
      </nav>
      {/* They take room from the tree, and so cover nothing. */}
      <Notifications
        withinPortal={false}
        position="top-left"
        limit={4}
        notificationMaxHeight={2000}
        transitionDuration={0}
        allowDragDismiss={false}
        allowScrollDismiss={false}
        className="notifications"
      />
    </div>
  );
}

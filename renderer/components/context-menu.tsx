import { Menu } from "@mantine/core";
import { Fragment, type KeyboardEvent, type MouseEvent, type ReactNode, useEffect } from "react";
import { create } from "zustand";
import { runReported } from "./action.tsx";

export interface MenuAction {
  label: string;
  /** A failure shows as a notification. */
  run(): unknown;
  /** It takes something away, and stands apart at the end. */
  danger?: boolean;
}

interface OpenMenu {
  name: string;
  actions: readonly MenuAction[];
  opener: HTMLElement;
  left: number;
  top: number;
}

const useMenu = create<{ menu?: OpenMenu }>(() => ({}));

interface MenuHandlers {
  onContextMenu(event: MouseEvent<HTMLElement>): void;
  onKeyDown(event: KeyboardEvent<HTMLElement>): void;
}

/** The handlers that give a row its menu: the right button, Shift+F10 and the Menu key. */
export function contextMenu(name: string, actions: () => readonly MenuAction[]): MenuHandlers {
  function open(event: MouseEvent<HTMLElement> | KeyboardEvent<HTMLElement>): void {
    event.preventDefault();
    const opener = event.currentTarget;
    const box = opener.getBoundingClientRect();
    const byPointer = "button" in event && event.button === 2;
    const [left, top] = byPointer ? [event.clientX, event.clientY] : [box.left + 32, box.bottom];
    useMenu.setState({ menu: { name, actions: actions(), opener, left, top } });
  }
  return {
    onContextMenu: open,
    onKeyDown(event) {
      if (event.key === "ContextMenu" || (event.key === "F10" && event.shiftKey)) open(event);
    },
  };
}

export function MenuItems({ actions }: { actions: readonly MenuAction[] }): ReactNode {
  const sorted = actions.toSorted((left, right) => Number(left.danger ?? false) - Number(right.danger ?? false));
  return sorted.map(({ label, run, danger }, index) => (
    <Fragment key={label}>
      {danger && index > 0 && <Menu.Divider />}
      <Menu.Item py={4} onClick={() => runReported(run)}>
        {label}
      </Menu.Item>
    </Fragment>
  ));
}

export function ContextMenu(): ReactNode {
  const { menu } = useMenu();
  // The menu may belong to another row than the selected one.
  useEffect(() => {
    menu?.opener.setAttribute("data-menu-open", "");
    return () => menu?.opener.removeAttribute("data-menu-open");
  }, [menu]);
  if (!menu) return null;
  const { name, actions, opener, left, top } = menu;
  function close(): void {
    useMenu.setState({ menu: undefined });
    opener.focus();
  }
  return (
    <Menu
      key={`${left} ${top}`}
      opened
      onClose={close}
      position="bottom-start"
      offset={0}
      returnFocus={false}
      clickOutsideEvents={["mousedown", "touchstart"]}
    >
      <Menu.Target>
        <button type="button" className="menu-anchor" tabIndex={-1} aria-label={name} style={{ left, top }} />
      </Menu.Target>
      {/* Windows sends the Menu key's own event when the key is let go, and by then the focus is here. */}
      <Menu.Dropdown onContextMenu={(event) => event.preventDefault()}>
        <MenuItems actions={actions} />
      </Menu.Dropdown>
    </Menu>
  );
}

import { ActionIcon, Menu } from "@mantine/core";
import { IconCheck, IconLanguage } from "@tabler/icons-react";
import type { ReactNode } from "react";
import { LOCALES, nameOfLocale } from "../../../shared/language/languages.ts";
import { notifyError } from "../../components/notify.tsx";
import { chooseLanguage, useLanguage } from "./language-store.ts";

/** Behind an icon, so that it can be found whatever language is on show. */
export function LanguageMenu(): ReactNode {
  const chosen = useLanguage((state) => state.choice);
  return (
    <Menu position="bottom-start">
      <Menu.Target>
        <ActionIcon aria-label="Language" title="Language">
          <IconLanguage size={16} />
        </ActionIcon>
      </Menu.Target>
      <Menu.Dropdown>
        {[null, ...LOCALES].map((choice) => (
          <Menu.Item
            key={choice}
            aria-current={choice === chosen}
            leftSection={<IconCheck size={14} aria-hidden opacity={choice === chosen ? 1 : 0} />}
            onClick={() => chooseLanguage(choice).catch(notifyError)}
          >
            {choice ? (
              <span lang={choice} translate="no">
                {nameOfLocale(choice)}
              </span>
            ) : (
              "Same as the system"
            )}
          </Menu.Item>
        ))}
      </Menu.Dropdown>
    </Menu>
  );
}

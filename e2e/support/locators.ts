import type { Locator, Page } from "@playwright/test";

export function button(scope: Page | Locator, name: string | RegExp): Locator {
  return scope.getByRole("button", { name, exact: true });
}

export function section(page: Page, name: string): Locator {
  return page.getByRole("region", { name, exact: true });
}

export function channelRow(page: Page, title: string, channel: string): Locator {
  return section(page, title).getByRole("row", { name: new RegExp(`^${channel} `) });
}

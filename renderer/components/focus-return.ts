import { useEffect, useState } from "react";

/** For a dialog that is unmounted rather than closed: gives the focus back to what had it, or else to the open tab. */
export function useFocusReturn(): void {
  const [opener] = useState(() => document.activeElement);
  useEffect(
    () => () => {
      if (opener instanceof HTMLElement) opener.focus();
      if (document.activeElement === document.body) document.querySelector<HTMLElement>(".tab-panel")?.focus();
    },
    [opener],
  );
}

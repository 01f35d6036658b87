import { Button, Group, PasswordInput, TextInput } from "@mantine/core";
import { type FormEvent, type ReactNode, useState } from "react";
import type { LanTarget } from "../../../shared/devices/target.ts";
import { FACTORY_LOGIN } from "../../../shared/protocols/t2.ts";
import { api } from "../../app/api.ts";
import { useAction } from "../../components/action.tsx";
import { Section } from "../../components/layout.tsx";
import { ErrorNotice } from "../../components/notice.tsx";

interface LoginFormProps {
  target: LanTarget;
  /** The T24 protocol has a password only, and needs it for writing only. */
  isT24?: boolean;
  onDone(): unknown;
}

export function LoginForm({ target, isT24, onDone }: LoginFormProps): ReactNode {
  const [user, setUser] = useState(FACTORY_LOGIN.user);
  const [password, setPassword] = useState("");
  const login = useAction(async () => {
    await api.call("network.login", { target: { ...target, user, password } });
    setPassword("");
    await onDone();
  });
  function submit(event: FormEvent): void {
    event.preventDefault();
    void login.run();
  }
  const purpose = isT24 ? "Needed for writing, if it is not the factory password. " : "";
  return (
    <Section title={isT24 ? "Password" : "Log in"} description={`${purpose}Kept in memory until Multidrop closes.`}>
      <form onSubmit={submit}>
        <Group gap="xs" align="flex-end">
          {!isT24 && (
            <TextInput
              label="User name"
              w={140}
              maxLength={64}
              value={user}
              onChange={(event) => setUser(event.currentTarget.value)}
            />
          )}
          <PasswordInput
            label="Password"
            w={140}
            maxLength={64}
            autoComplete="off"
            value={password}
            onChange={(event) => setPassword(event.currentTarget.value)}
          />
          <Button type="submit" variant={isT24 ? "default" : "filled"} aria-busy={login.busy}>
            {isT24 ? "Use this password" : "Log in"}
          </Button>
        </Group>
      </form>
      <ErrorNotice error={login.error} />
    </Section>
  );
}

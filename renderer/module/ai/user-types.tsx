import { Button, Group, NativeSelect, Stack, Text, TextInput } from "@mantine/core";
import { type ReactNode, useState } from "react";
import { hex } from "../../../shared/bytes.ts";
import {
  type Coefficients,
  fitAdvice,
  fitSteinhart,
  floatBits,
  type ThermistorPoint,
} from "../../../shared/devices/common/steinhart.ts";
import type { Setting } from "../../../shared/devices/setting.ts";
import { checkNumber } from "../../../shared/devices/typed-value.ts";
import { MultidropError } from "../../../shared/errors.ts";
import { useAction } from "../../components/action.tsx";
import { Section } from "../../components/layout.tsx";
import { ErrorNotice, Notice } from "../../components/notice.tsx";
import { SettingField } from "../../components/settings/setting-field.tsx";
import type { SettingsEditor } from "../../components/settings/use-settings.ts";
import { Curve } from "./curve.tsx";

const COEFFICIENT_KEY = /^userType\.(\w+)\.([abc])$/;
const LETTERS = ["a", "b", "c"] as const;
const POINTS = [1, 2, 3];
const QUANTITIES = [
  { name: "resistance", unit: "Ω" },
  { name: "temperature", unit: "°C" },
];

export function isUserTypeSetting(setting: Setting): boolean {
  return COEFFICIENT_KEY.test(setting.key);
}

interface ThreePointsProps {
  onFit(coefficients: Coefficients, points: ThermistorPoint[]): void;
}

function ThreePoints({ onFit }: ThreePointsProps): ReactNode {
  const [typed, setTyped] = useState<Record<string, string>>({});
  const [advice, setAdvice] = useState<string[]>([]);

  function numberIn(field: string, unit: string): number {
    const { value, problem } = checkNumber(typed[field] ?? "", { unit });
    if (value === undefined) throw new MultidropError("invalid-value", `${field} is not a number.`, problem);
    return value;
  }

  const fit = useAction(() => {
    setAdvice([]);
    const points = POINTS.map((point) => ({
      ohms: numberIn(`Point ${point} resistance`, "Ω"),
      celsius: numberIn(`Point ${point} temperature`, "°C"),
    }));
    onFit(fitSteinhart(points), points);
    setAdvice(fitAdvice(points));
  });

  return (
    <Stack gap={6}>
      <Text fw={600}>Or from three points of its data sheet</Text>
      {POINTS.map((point) => (
        <Group key={point} gap="xs" wrap="nowrap">
          <Text w={90}>Point {point}</Text>
          {QUANTITIES.map(({ name, unit }) => {
            const field = `Point ${point} ${name}`;
            return (
              <TextInput
                key={name}
                w={120}
                aria-label={field}
                rightSection={<span className="muted">{unit}</span>}
                value={typed[field] ?? ""}
                onChange={(event) => setTyped({ ...typed, [field]: event.currentTarget.value })}
              />
            );
          })}
        </Group>
      ))}
      <Button variant="default" ml={98} w={248} onClick={() => fit.run()}>
        Calculate the coefficients
      </Button>
      <ErrorNotice error={fit.error} />
      {advice.length > 0 && <Notice tone="warning">{advice.join(" ")}</Notice>}
    </Stack>
  );
}

function UserType({ editor, type }: { editor: SettingsEditor; type: string }): ReactNode {
  const [points, setPoints] = useState<ThermistorPoint[]>([]);
  const keyOf = (letter: string): string => `userType.${type}.${letter}`;
  const coefficient = (letter: string): number => Number(editor.values[keyOf(letter)]);

  function takeFit(fitted: Coefficients, through: ThermistorPoint[]): void {
    // Nine digits name a 32-bit float exactly.
    const rounded = (value: number): number => Number(Math.fround(value).toPrecision(9));
    editor.edit(Object.fromEntries(LETTERS.map((letter) => [keyOf(letter), rounded(fitted[letter])])));
    setPoints(through);
  }

  return (
    <div className="io-columns">
      <Stack gap={6}>
        <Text fw={600}>Steinhart-Hart coefficients</Text>
        {LETTERS.map((letter) => (
          <Group key={letter} gap="xs" wrap="nowrap" align="baseline">
            <Text w={90}>{letter.toUpperCase()}</Text>
            <div style={{ width: 248 }}>
              <SettingField editor={editor} settingKey={keyOf(letter)} compact />
            </div>
            <span className="mono muted" title="As the module stores it">
              {keyOf(letter) in editor.problems || Number.isNaN(coefficient(letter))
                ? ""
                : hex(floatBits(coefficient(letter)), 8)}
            </span>
          </Group>
        ))}
        <ThreePoints onFit={takeFit} />
      </Stack>
      <div>
        <Curve coefficients={{ a: coefficient("a"), b: coefficient("b"), c: coefficient("c") }} points={points} />
      </div>
    </div>
  );
}

export function UserTypes({ editor }: { editor: SettingsEditor }): ReactNode {
  const settings = editor.settings.filter(isUserTypeSetting);
  const types = [...new Set(settings.flatMap(({ key }) => COEFFICIENT_KEY.exec(key)?.[1] ?? []))];
  const [chosen, choose] = useState<string>();
  const type = chosen ?? types[0];
  if (!type || !settings[0]) return null;
  const choices = types.map((value) => {
    const edited = editor.edited.some((key) => key.startsWith(`userType.${value}.`));
    return { value, label: `Type ${value}${edited ? " (edited)" : ""}` };
  });
  return (
    <Section
      title={settings[0].group}
      description="Give a channel this type to use it."
      actions={
        <NativeSelect
          aria-label="User-defined type"
          data={choices}
          value={type}
          onChange={(event) => choose(event.currentTarget.value)}
        />
      }
    >
      <UserType key={type} editor={editor} type={type} />
    </Section>
  );
}

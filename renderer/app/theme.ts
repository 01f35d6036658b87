import { type CSSVariablesResolver, createTheme, type MantineThemeOverride } from "@mantine/core";

/* not translated */
const SANS = '"Inter Variable", var(--script-fonts), sans-serif';
/* not translated */
const MONO = '"JetBrains Mono Variable", ui-monospace, var(--script-fonts), monospace';

/* not translated */
const SMALL = [
  "Autocomplete",
  "Button",
  "Checkbox",
  "CheckboxGroup",
  "Chip",
  "Input",
  "InputWrapper",
  "MultiSelect",
  "NativeSelect",
  "PasswordInput",
  "Radio",
  "RadioGroup",
  "SegmentedControl",
  "Select",
  "TagsInput",
  "Textarea",
  "TextInput",
];

export const theme: MantineThemeOverride = createTheme({
  fontFamily: SANS,
  fontFamilyMonospace: MONO,
  headings: { fontFamily: SANS, fontWeight: "600" },
  fontSizes: { xs: "0.78rem", sm: "0.8125rem", md: "0.8125rem", lg: "0.9375rem", xl: "1.125rem" },
  spacing: { xs: "0.5rem", sm: "0.75rem", md: "1rem", lg: "1.25rem", xl: "1.75rem" },
  defaultRadius: "sm",
  cursorType: "pointer",
  respectReducedMotion: true,
  // Shade 8 of each of these carries white text at 4.5:1 or better.
  primaryShade: 8,
  colors: {
    // biome-ignore format: a palette reads best as one row
    blue: ["#eef4fd", "#dce8fa", "#b9d2f5", "#93bbf1", "#74a9ee", "#4f90e6", "#3279da", "#246bcb", "#1b5fbd", "#154c98"],
    // biome-ignore format: a palette reads best as one row
    dark: ["#dfe3e9", "#bcc3cd", "#9fa8b5", "#6b7584", "#3a414c", "#2f353f", "#262b33", "#1d2127", "#16191e", "#101216"],
  },
  components: {
    ...Object.fromEntries(SMALL.map((name) => [name, { defaultProps: { size: "xs" } }])),
    ActionIcon: { defaultProps: { variant: "subtle", color: "gray" } },
    Badge: { defaultProps: { variant: "light", radius: "sm", tt: "none", fw: 600 } },
    Table: { defaultProps: { verticalSpacing: 5, horizontalSpacing: "xs" } },
    Tooltip: {
      defaultProps: { openDelay: 300, multiline: true, maw: 340, events: { hover: true, focus: true, touch: false } },
    },
    Modal: {
      defaultProps: {
        centered: true,
        closeButtonProps: { "aria-label": "Close dialog" },
        transitionProps: { duration: 0 },
      },
    },
    Menu: { defaultProps: { shadow: "md", transitionProps: { duration: 0 }, withInitialFocusPlaceholder: false } },
  },
});

/** Mantine's own greens, ambers and reds are too pale for text, so each is mapped to a tone of styles.css. */
const TONES = { green: "ok", teal: "ok", yellow: "warning", orange: "warning", red: "danger", blue: "info" };
const FILLS = { ok: "#1a7538", warning: "#955700", danger: "#c22a2a", info: "#1b5fbd" };

const readable: Record<string, string> = {
  "--mantine-color-dimmed": "var(--text-muted)",
  "--mantine-color-placeholder": "var(--text-muted)",
  "--mantine-color-error": "var(--danger)",
  "--mantine-color-anchor": "var(--info)",
  "--mantine-color-gray-text": "var(--text-muted)",
};
for (const [color, tone] of Object.entries(TONES)) {
  for (const use of ["text", "light-color", "outline"]) readable[`--mantine-color-${color}-${use}`] = `var(--${tone})`;
  readable[`--mantine-color-${color}-light`] = `var(--${tone}-surface)`;
  const fill = FILLS[tone as keyof typeof FILLS];
  readable[`--mantine-color-${color}-filled`] = fill;
  readable[`--mantine-color-${color}-filled-hover`] = `color-mix(in srgb, ${fill} 85%, black)`;
}

export const cssVariables: CSSVariablesResolver = () => ({
  variables: {},
  light: { ...readable, "--mantine-color-text": "#1b2028" },
  dark: readable,
});

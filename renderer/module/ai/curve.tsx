import type { ReactNode } from "react";
import { type Coefficients, curveOf, type ThermistorPoint } from "../../../shared/devices/common/steinhart.ts";
import { Notice } from "../../components/notice.tsx";

const PLOT = { left: 56, right: 460, top: 10, bottom: 260 };
const TEMPERATURES = [-50, 0, 50, 100, 150];
const RESISTANCES = { 10: "10 Ω", 100: "100 Ω", 1000: "1 kΩ", 10000: "10 kΩ", 100000: "100 kΩ" };
const DECADES = 4.5;

const x = (celsius: number): number => PLOT.left + ((celsius + 50) / 200) * (PLOT.right - PLOT.left);
const y = (ohms: number): number => PLOT.bottom - (Math.log10(ohms / 10) / DECADES) * (PLOT.bottom - PLOT.top);

/** Resistance against temperature, with the points that it was fitted to. */
export function Curve({ coefficients, points }: { coefficients: Coefficients; points: ThermistorPoint[] }): ReactNode {
  const curve = curveOf(coefficients);
  const [cold, hot] = [curve[0], curve.at(-1)];
  if (!cold || !hot) {
    return (
      <Notice tone="warning" title="These coefficients give no thermistor curve.">
        The resistance should fall as the temperature rises. A is usually near 1e-3, B near 2e-4 and C near 1e-7.
      </Notice>
    );
  }
  const describe = ({ ohms, celsius }: ThermistorPoint): string => `${Math.round(ohms)} Ω at ${Math.round(celsius)} °C`;
  return (
    <svg
      className="curve"
      viewBox="0 0 484 282"
      role="img"
      aria-label={`Curve from ${describe(cold)} to ${describe(hot)}`}
    >
      {TEMPERATURES.map((celsius) => (
        <g key={celsius}>
          <line x1={x(celsius)} x2={x(celsius)} y1={PLOT.top} y2={PLOT.bottom} />
          <text x={x(celsius)} y={PLOT.bottom + 16} textAnchor="middle">
            {celsius} °C
          </text>
        </g>
      ))}
      {Object.entries(RESISTANCES).map(([ohms, label]) => (
        <g key={ohms} transform={`translate(0 ${y(Number(ohms))})`}>
          <line x1={PLOT.left} x2={PLOT.right} />
          <text x={PLOT.left - 8} y={4} textAnchor="end">
            {label}
          </text>
        </g>
      ))}
      <polyline points={curve.map(({ celsius, ohms }) => `${x(celsius)},${y(ohms)}`).join(" ")} />
      {points.map(({ celsius, ohms }) => (
        <circle key={celsius} cx={x(celsius)} cy={y(ohms)} r={4} />
      ))}
    </svg>
  );
}

import type { ReactNode } from 'react';
import { useNames } from '../api/queries';
import { counted } from '../ui/format';
import { dependenciesOf, rowsOf } from './step-layers';
import { isLoop, KIND_LABELS } from './steps/kinds';
import type { StepDraft } from './steps/step-draft';

const NODE = { width: 136, height: 56 };
const CELL = { width: 146, height: 80 };

function clipped(text: string): string {
  return text.length > 20 ? `${text.slice(0, 19)}…` : text;
}

export function StepGraph({
  steps,
  mode,
}: {
  steps: readonly StepDraft[];
  mode?: string;
}): ReactNode {
  const agentName = useNames('GET /api/agents');
  const captionOf = ({ kind, typed, steps: inner }: StepDraft): string => {
    if (isLoop(kind))
      return `${kind === 'repeat' ? 'Repeat' : 'For each'}: ${counted(inner.length, 'step')}`;
    if (kind !== 'agent') return KIND_LABELS[kind];
    return typed.agent_id ? agentName(Number(typed.agent_id)) : 'No agent yet';
  };
  const dependencies = dependenciesOf(steps, mode === 'parallel');
  const rows = rowsOf(dependencies);
  const inRow = (row: number, before = rows.length): number =>
    rows.slice(0, before).filter((other) => other === row).length;
  const width = Math.max(1, ...rows.map((row) => inRow(row))) * CELL.width;
  const height = Math.max(0, ...rows) * CELL.height + NODE.height + 2;
  const places = rows.map((row, index) => ({
    x: width / 2 + (inRow(row, index) - (inRow(row) - 1) / 2) * CELL.width,
    y: row * CELL.height + 1,
  }));
  return (
    <svg
      className="graph"
      width={width}
      viewBox={`0 0 ${width} ${height}`}
      role="img"
      aria-label={`Steps: ${steps.map(({ typed }) => typed.step_id).join(', ')}`}
    >
      {places.map((to, index) =>
        places
          .filter((_, place) => dependencies[index]?.includes(place))
          .map(({ x, y }) => (
            <path
              key={`${x} ${y}`}
              d={`M${x} ${y + NODE.height} C${x} ${to.y - 8} ${to.x} ${to.y - 18} ${to.x} ${to.y} m-4 -5 l4 5 l4 -5`}
            />
          )),
      )}
      {steps.map((step, index) => {
        const marks = [step.when && 'conditional', step.typed.requires_approval && 'approval']
          .filter(Boolean)
          .join(' · ');
        const top = marks ? 17 : 24;
        return (
          <g
            key={index}
            transform={`translate(${places[index]?.x ?? 0} ${places[index]?.y ?? 0})`}
            data-tone={step.typed.requires_approval || step.kind === 'human' ? 'wait' : 'quiet'}
          >
            <rect x={-NODE.width / 2} {...NODE} rx={8} />
            <text y={top} fontWeight={600}>
              {clipped(String(step.typed.step_id))}
            </text>
            <text y={top + 15}>{clipped(captionOf(step))}</text>
            <text y={top + 29}>{marks}</text>
          </g>
        );
      })}
    </svg>
  );
}

import { ApiProperty } from '@nestjs/swagger';
import type { AcceptedRun } from '#orchestration/executions';

export class ReceiptView {
  @ApiProperty() execution_id!: string;
  @ApiProperty() status!: string;
}

export function receiptView({ execution: { row } }: AcceptedRun): ReceiptView {
  return { execution_id: row.execution_id, status: row.status };
}

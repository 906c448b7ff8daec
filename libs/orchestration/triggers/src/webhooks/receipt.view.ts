import { ApiProperty, ApiSchema } from '@nestjs/swagger';
import type { AcceptedRun } from '#orchestration/executions';

@ApiSchema({ name: 'ReceiptView' })
export class WebhookReceiptView {
  @ApiProperty() execution_id!: string;
  @ApiProperty() status!: string;
}

export function receiptView({ execution: { row } }: AcceptedRun): WebhookReceiptView {
  return { execution_id: row.execution_id, status: row.status };
}

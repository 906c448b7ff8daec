import { ApiProperty, ApiSchema } from '@nestjs/swagger';
import { type AppConnection, CONNECTION_STATUSES } from './connection.entity.js';

@ApiSchema({ name: 'ConnectionView' })
export class AppConnectionView {
  @ApiProperty() id!: number;
  @ApiProperty() app!: string;
  @ApiProperty({ enum: CONNECTION_STATUSES }) status!: string;
  @ApiProperty() created_at!: Date;
  @ApiProperty() updated_at!: Date;
}

@ApiSchema({ name: 'NewConnectionView' })
export class NewAppConnectionView extends AppConnectionView {
  @ApiProperty({ description: 'Where a person signs in to the app. It is shown once.' })
  redirect_url!: string;
}

export function connectionView(connection: AppConnection): AppConnectionView {
  return {
    id: connection.id,
    app: connection.app,
    status: connection.status,
    created_at: connection.createdAt,
    updated_at: connection.updatedAt,
  };
}

import { ApiProperty } from '@nestjs/swagger';
import { type AppConnection, CONNECTION_STATUSES } from './connection.entity.js';

export class ConnectionView {
  @ApiProperty() id!: number;
  @ApiProperty() app!: string;
  @ApiProperty({ enum: CONNECTION_STATUSES }) status!: string;
  @ApiProperty() created_at!: Date;
  @ApiProperty() updated_at!: Date;
}

export class NewConnectionView extends ConnectionView {
  @ApiProperty({ description: 'Where a person signs in to the app. It is shown once.' })
  redirect_url!: string;
}

export function connectionView(connection: AppConnection): ConnectionView {
  return {
    id: connection.id,
    app: connection.app,
    status: connection.status,
    created_at: connection.createdAt,
    updated_at: connection.updatedAt,
  };
}

import { ApiProperty, ApiSchema } from '@nestjs/swagger';
import { ApiNullable } from '#platform/http';

class SuccessPattern {
  @ApiProperty() step_id!: string;
  @ApiProperty({ description: 'Runs in which the step completed.' }) runs!: number;
  @ApiProperty({ description: 'Runs that attempted it.' }) of_runs!: number;
  @ApiProperty() on_first_attempt!: number;
  @ApiProperty() truncated!: number;
}

class FailurePattern {
  @ApiNullable(String, 'Null for a fault of the whole run.') step_id!: string | null;
  @ApiProperty() code!: string;
  @ApiProperty({ description: 'Runs in which an attempt failed like this.' }) runs!: number;
  @ApiProperty() of_runs!: number;
  @ApiProperty({ description: 'Those in which a retry then succeeded.' }) recovered!: number;
}

class PerformancePattern {
  @ApiProperty() step_id!: string;
  @ApiProperty() runs!: number;
  @ApiProperty() median_ms!: number;
  @ApiProperty() slowest_ms!: number;
  @ApiProperty() median_tokens!: number;
}

@ApiSchema({ name: 'LearningData' })
export class RecipeLearningData {
  @ApiProperty() runs_analyzed!: number;
  @ApiProperty() runs_completed!: number;
  @ApiNullable(Number) median_quality_score!: number | null;
  @ApiNullable(Number) median_duration_ms!: number | null;
  @ApiProperty({ type: [SuccessPattern] }) success_patterns!: SuccessPattern[];
  @ApiProperty({ type: [FailurePattern] }) failure_patterns!: FailurePattern[];
  @ApiProperty({ type: [PerformancePattern] }) performance_patterns!: PerformancePattern[];
}

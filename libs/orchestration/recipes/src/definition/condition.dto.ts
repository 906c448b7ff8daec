import type { Type } from '@nestjs/common';
import { ApiSchema } from '@nestjs/swagger';
import { Field } from '#platform/http';

const ANY_NUMBER = { min: -Number.MAX_VALUE, max: Number.MAX_VALUE, optional: true };

/** A path and exactly one comparison. */
@ApiSchema({ name: 'Condition' })
export class ComparisonDto {
  @Field.text({ min: 1, max: 300, description: 'What a template would have in braces.' })
  path!: string;

  @Field.json({ optional: true }) equals?: unknown;
  @Field.json({ optional: true }) not_equals?: unknown;
  @Field.json({ optional: true, list: { min: 1, max: 100 } }) in?: unknown[];
  @Field.json({ optional: true, description: 'A part of a text, or an item of a list.' })
  contains?: unknown;
  @Field.number(ANY_NUMBER) greater_than?: number;
  @Field.number(ANY_NUMBER) less_than?: number;
  @Field.boolean({ optional: true }) exists?: boolean;
}

class AllCondition {
  all!: ConditionDto[];
}

class AnyCondition {
  any!: ConditionDto[];
}

class NotCondition {
  not!: ConditionDto;
}

export type ConditionDto = ComparisonDto | AllCondition | AnyCondition | NotCondition;

export const CONDITION_DTOS = [ComparisonDto, AllCondition, AnyCondition, NotCondition];

function selectConditionDto(value: object): Type<object> {
  if ('all' in value) return AllCondition;
  if ('any' in value) return AnyCondition;
  return 'not' in value ? NotCondition : ComparisonDto;
}

export function ConditionField(options?: Parameters<typeof Field.union>[2]): PropertyDecorator {
  return Field.union(CONDITION_DTOS, selectConditionDto, options);
}

// Conditions hold conditions, so these fields can be declared only once all the classes exist.
ConditionField({ list: { min: 1, max: 20 } })(AllCondition.prototype, 'all');
ConditionField({ list: { min: 1, max: 20 } })(AnyCondition.prototype, 'any');
Reflect.defineMetadata('design:type', Object, NotCondition.prototype, 'not');
ConditionField()(NotCondition.prototype, 'not');

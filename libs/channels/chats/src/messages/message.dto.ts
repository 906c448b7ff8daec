import { Field, PageQuery } from '#platform/http';

export class SendMessageDto {
  @Field.text({ min: 1, max: 32_000 })
  content!: string;

  @Field.boolean({ optional: true })
  stream = false;

  @Field.boolean({ optional: true, description: 'Costs one more call to the model.' })
  include_follow_ups = false;

  @Field.id({
    optional: true,
    nullable: true,
    description: 'The answer that it follows. Default: the newest one. Null starts from the top.',
  })
  parent_id?: number | null;
}

export class ListMessagesQuery extends PageQuery {
  @Field.id({ optional: true, description: 'Only this message and those that lead to it.' })
  branch?: number;
}
